from datetime import timedelta

from django.urls import resolve

from apps.core import clock, sandbox
from apps.participants.authentication import scope_for
from apps.participants.credentials import link_tokens
from apps.participants.forms import SCOPE_LABELS
from apps.participants.rules import SCOPES
from apps.participants.services import users
from apps.participants.services.tokens import Grant, create_token
from tests.access.people import PASSWORD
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


def test_the_account_page_makes_a_scoped_token(market, alfa):
    form = {"name": "Excel", "days": 30, "scopes": ["custody:read"], "current": PASSWORD}
    page = market.browser(alfa).post("/account/", form, follow=True)
    assert "Read holdings and settlements" in page.text and "Until 05" in page.text.replace("Until 5", "Until 05")
    assert alfa.tokens.get().scopes == ["custody:read"]


def test_the_account_page_offers_the_least_and_makes_no_token_without_the_password_or_a_scope(market, alfa):
    for user, least in ((alfa, "auctions:read"), (market.trader, "markets:read")):
        form = market.browser(user).get("/account/").context["form"]
        assert (form["scopes"].value(), form["days"].value()) == ([least], 30)
    page, whole = market.browser(alfa), {"name": "Excel", "scopes": ["auctions:read"], "current": PASSWORD}
    for field, value in (("current", ""), ("current", "no es"), ("scopes", [])):
        assert list(page.post("/account/", whole | {field: value}).context["form"].errors) == [field]
    assert not alfa.tokens.exists()
    page.post("/account/", whole)
    made = alfa.tokens.get()
    assert made.expires_at - made.created_at == timedelta(days=30)


def test_wrong_passwords_on_the_token_form_are_counted(market, alfa):
    page, form = market.browser(alfa), {"name": "Excel", "scopes": ["auctions:read"]}
    for _attempt in range(5):
        page.post("/account/", form | {"current": "no es"})
    assert "Too many wrong attempts" in page.post("/account/", form | {"current": PASSWORD}).text


def test_a_password_change_revokes_tokens_unless_the_user_unticks_it(market, alfa):
    api, page = market.api(alfa), market.browser(alfa)
    assert page.get("/password/").context["form"]["revokes_tokens"].value() is True
    other = PASSWORD[::-1]
    page.post("/password/", {"current": PASSWORD, "password": other, "again": other})
    assert api.get("/api/v1/me/").status_code == 200
    page.post("/password/", {"current": other, "password": PASSWORD, "again": PASSWORD, "revokes_tokens": "on"})
    assert code(api.get("/api/v1/me/")) == (401, "invalid_token")


def test_a_reset_revokes_tokens_whether_by_a_mailed_link_or_by_the_operator(market):
    by_link, by_operator, untouched = (market.api(user) for user in (market.alfa, market.beta, market.issuer))
    page = market.browser()
    link = f"{market.alfa.id}.{link_tokens.make_token(market.alfa)}"
    assert "revokes your API tokens" in page.post("/open/", {"code": link}, follow=True).text
    page.post("/password/choose/", {"password": PASSWORD, "again": PASSWORD})
    users.reset_access(by=market.operator, user=market.beta)
    assert [api.get("/api/v1/me/").status_code for api in (by_link, by_operator, untouched)] == [401, 401, 200]


def test_a_token_revoked_during_its_own_request_makes_no_other(market):
    parent, _secret = create_token(by=market.alfa, name="stolen")
    users.change_password(user=market.alfa, password=PASSWORD)
    with refused("invalid_token"):
        create_token(by=market.alfa, name="heir", within=Grant(token_id=parent.id))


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
