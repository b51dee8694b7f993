"""What every list of the API has in common, and the rate of a token."""

from datetime import timedelta

import pytest
from drf_spectacular.generators import SchemaGenerator

from apps.participants import token_rates
from tests.market import M


def ids(api, path):
    return [row["id"] for row in api.read(path)["results"]]


def test_auctions_are_filtered_by_their_state_at_this_moment(market):
    first = market.publish()
    second = market.publish(opens_at=first.opens_at + timedelta(minutes=5))
    market.open(first)
    api = market.api(market.alfa)
    assert ids(api, "auctions/") == [first.id, second.id]
    assert ids(api, "auctions/?state=open") == [first.id]
    assert ids(api, "auctions/?state=published") == [second.id]
    assert ids(api, f"auctions/?ticker={second.ticker.lower()}") == [second.id]
    assert ids(api, f"auctions/?issuer={market.alfa.organisation_id}") == []
    assert ids(api, "auctions/?is_rehearsal=true") == []
    market.close(first)
    assert first.id not in ids(api, "auctions/?state=open")


@pytest.mark.parametrize(("query", "code"), [("status=open", "unknown_field"), ("state=opne", "invalid_choice")])
def test_a_filter_that_a_list_lacks_is_refused_rather_than_ignored(market, query, code):
    answer = market.api(market.alfa).get(f"/api/v1/auctions/?{query}")
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (400, code)


def test_every_answer_has_a_real_media_type():
    paths = SchemaGenerator().get_schema(request=None, public=True)["paths"]
    answers = [answer for path in paths.values() for route in path.values() for answer in route["responses"].values()]
    kinds = {kind for answer in answers for kind in answer.get("content", {})}
    assert "application/pdf" in kinds
    assert not any("*" in kind for kind in kinds)


def test_a_generated_client_is_given_no_default_to_send(db):
    schemas = SchemaGenerator().get_schema(request=None, public=True)["components"]["schemas"]
    fields = [
        field
        for name, one in schemas.items()
        if name.endswith("Request")
        for field in one.get("properties", {}).values()
    ]
    assert len(fields) > 300
    assert not [field for field in fields if "default" in field]


def test_an_allowance_refills_steadily_up_to_its_burst(monkeypatch):
    monkeypatch.setattr(token_rates, "_allowances", {})
    for start in (0, 3600):
        waits = [token_rates.spend(1, True, start) for _ in range(token_rates.BURST + 1)]
        assert not any(waits[:-1])
        assert waits[-1] == 1 / token_rates.PER_SECOND
    assert [bool(token_rates.spend(1, True, 3600.025)) for _ in range(3)] == [False, False, True]
    assert token_rates.spend(1, False, 3600.025) == token_rates.spend(2, True, 3600.025) == 0


def test_a_token_that_has_read_too_much_still_bids(market, monkeypatch):
    auction = market.open(market.publish())
    monkeypatch.setattr(token_rates, "BURST", 2)
    monkeypatch.setattr(token_rates, "PER_SECOND", 0.01)
    api = market.api(market.alfa)
    answers = [api.get("/api/v1/auctions/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[2]["Retry-After"]) <= 100
    code = api.read(f"auctions/{auction.id}/operation-code/")["operation_code"]
    for _ in range(3):
        body = {"operation_code": code, "bids": [{"amount": str(M), "rate": "7.20"}]}
        assert api.send("post", f"auctions/{auction.id}/bids/", body).status_code == 201
