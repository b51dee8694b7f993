from datetime import timedelta

from django.urls import resolve

from apps.core import clock, sandbox
from apps.participants.authentication import scope_for
from apps.participants.forms import SCOPE_LABELS
from apps.participants.rules import SCOPES
from apps.participants.services.tokens import create_token
from tests.market import Api, refused


def token(api, **terms):
    answer = api.send("post", "me/tokens/", {"name": "script", **terms})
    assert answer.status_code == 201, answer.content
    return Api(headers={"Authorization": f"Bearer {answer.json()['token']}"}), answer.json()


def code(answer):
    return answer.status_code, answer.json()["errors"][0]["code"]


def test_a_token_does_only_what_its_scopes_name(market):
    auction, whole = market.open(), market.api(market.alfa)
    bids = {"operation_code": market.code(market.alfa, auction), "bids": [{"percent": 10, "rate": "7"}]}
    reader, bidder, teller = (
        token(whole, scopes=[one])[0] for one in ("auctions:read", "auctions:write", "custody:read")
    )
    path = f"auctions/{auction.id}/bids/"
    assert code(reader.send("post", path, bids)) == code(teller.get(f"/api/v1/{path}")) == (403, "token_scope")
    assert bidder.send("post", path, bids).status_code == 201
    assert len(reader.read(path)["results"]) == len(bidder.read(path)["results"]) == 1
    assert teller.read("me/")["username"] == "alfa" and teller.read("positions/")
    assert code(bidder.send("post", "me/tokens/", {"name": "more"})) == (403, "token_scope")
    assert scope_for(resolve(f"/api/v1/auctions/{auction.id}/preview/").func.cls(), "POST") == "auctions:read"
    assert list(SCOPE_LABELS) == SCOPES


def test_a_token_expires_and_none_that_it_makes_outdoes_it(market):
    parent, first = token(market.api(market.alfa), scopes=["account:write"], days=2)
    assert code(parent.send("post", "me/tokens/", {"name": "x", "scopes": ["auctions:read"]})) == (403, "token_scope")
    assert code(parent.send("post", "me/tokens/", {"name": "x", "scopes": []})) == (400, "scopes_missing")
    child, second = token(parent, days=365)
    assert (second["scopes"], second["expires_at"]) == (["account:write"], first["expires_at"])
    sandbox.travel_to(clock.now() + timedelta(days=2))
    assert code(parent.get("/api/v1/me/")) == code(child.get("/api/v1/me/")) == (401, "invalid_token")


def test_the_account_page_makes_a_scoped_token(market):
    page = market.browser(market.alfa).post("/account/", {"name": "Excel", "days": 30, "scopes": ["custody:read"]})
    assert "Read holdings and settlements</p>" in page.text and "Until 05" in page.text.replace("Until 5", "Until 05")
    assert market.alfa.tokens.get().scopes == ["custody:read"]


def test_revoking_a_token_revokes_those_that_it_made(market):
    whole = market.api(market.alfa)
    (stolen, first), (other, _second) = token(whole), token(whole)
    grandchild = token(token(stolen)[0])[0]
    whole.send("delete", f"me/tokens/{first['id']}/")
    assert [api.get("/api/v1/me/").status_code for api in (stolen, grandchild, other)] == [401, 401, 200]


def test_no_token_that_only_reads_learns_the_operation_code(market):
    auction, whole = market.open(), market.api(market.alfa)
    reader = token(whole, scopes=[scope for scope in SCOPES if scope.endswith(":read")])[0]
    for path in (f"auctions/{auction.id}/operation-code/", f"notices/{market.alfa.notices.get(kind='invitation').id}/"):
        assert market.code(market.alfa, auction) in str(whole.read(path))
        assert code(reader.get(f"/api/v1/{path}")) == (403, "token_scope")


def test_a_token_of_no_days_is_refused_and_not_made_to_last_for_ever(market):
    with refused("days_invalid"):
        create_token(by=market.alfa, name="script", days=0)
