"""The list of a firm's tokens and sessions."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from apps.core import clock, sandbox, sql
from apps.core.models import AuditEntry
from apps.participants.models import ApiToken
from apps.participants.services import users
from tests.access.people import PASSWORD, is_in
from tests.admission.test_services import api_with
from tests.dealing.firm import colleague
from tests.market import hire
from tests.races import attempt


def path_of(user):
    return f"organisations/{user.organisation_id}/credentials/"


def listed(api, user, username=None):
    return [row for row in api.read(path_of(user))["results"] if username in (None, row["username"])]


def test_each_is_listed_with_its_address_and_last_use_and_can_be_ended(market, head):
    page, api, own = market.browser(market.trader), market.api(market.trader), market.api(head)
    heir = api_with(api.send("post", "me/tokens/", {"name": "heir"}).json()["token"])
    sandbox.travel_to(clock.now() + timedelta(hours=1))
    page.get("/account/", REMOTE_ADDR="203.0.113.7"), api.get("/api/v1/me/", REMOTE_ADDR="2001:db8::1")
    session, token, unused = listed(own, head, "trader")
    assert [(row["kind"], row["address"]) for row in (session, token)] == [
        ("session", "203.0.113.7"),
        ("token", "2001:db8::1"),
    ]
    assert session["last_used_at"][:13] == token["last_used_at"][:13] == "2027-04-05T10"
    assert (unused["last_used_at"], unused["address"]) == (None, "")

    for _twice in range(2):
        for row in (session, token):
            assert own.send("delete", f"{path_of(head)}{row['kind']}s/{row['id']}/").status_code == 204
    assert page.get("/account/").status_code == 302 and listed(own, head, "trader") == []
    assert api.get("/api/v1/me/").status_code == heir.get("/api/v1/me/").status_code == 401
    assert market.notices(market.trader) == ["session_ended", "token_ended"]
    assert AuditEntry.objects.filter(actor=head.username, action__in=["session_ended", "token_revoked"]).count() == 2


def test_a_session_is_listed_for_as_long_as_it_works(market, head):
    own, pages = market.api(head), [market.browser(market.alfa) for _two in range(2)]
    assert all(map(is_in, pages)) and len(listed(own, head, "alfa")) == 2
    pages[0].post("/password/", {"current": PASSWORD, **dict.fromkeys(("password", "again"), "otra frase muy larga")})
    [kept] = listed(own, head, "alfa")
    assert pages[0].post(f"/{path_of(head)}sessions/{kept['id']}/end/")["Location"] == "/sign-in/"
    assert not is_in(pages[0])
    market.alfa.refresh_from_db()
    assert is_in(market.browser(market.alfa))
    users.reset_access(by=head, user=market.alfa)
    assert listed(own, head, "alfa") == []


def test_who_sees_whose(market):
    lead = colleague(market.lead_bidder, "lead-head", "administer")
    chief = hire(market.coordinator, "chief", is_manager=True)
    office = hire(market.back_office, "office", is_manager=True)
    people = (lead, chief, market.coordinator, market.lead_bidder, office, market.adviser, market.client)
    apis = {user: market.api(user) for user in people}
    seen = {user.username: {row["username"] for row in listed(apis[user], user)} for user in people[:-1]}
    assert seen["lead-head"] == {"lead-head", "chief", "coordinator", "lead_bidder"}
    assert (seen["chief"], seen["coordinator"]) == ({"chief", "coordinator"}, {"coordinator"})
    assert seen["office"] == {"office", "adviser"}
    assert apis[chief].send("delete", f"{path_of(lead)}tokens/{lead.tokens.get().id}/").status_code == 404


def test_the_page_makes_as_many_queries_however_long_it_is(market, head):
    page, counts = market.browser(head), []
    page.get("/account/")
    for number in range(2):
        user = colleague(head, f"user{number}", "view")
        market.api(user).read("me/"), market.browser(user).get("/account/")
        with CaptureQueriesContext(connection) as queries:
            assert user.username in page.get(f"/{path_of(head)}").text
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_noting_a_tokens_use_waits_for_no_lock(shared_market):
    api = shared_market.api(shared_market.alfa)
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        ApiToken.objects.select_for_update().get()
        assert pool.submit(attempt, api.read, "me/").result(60)["username"] == "alfa"
    assert ApiToken.objects.get().last_used_at is None


def test_noting_a_tokens_use_leaves_every_other_commit_synchronous(shared_market):
    shared_market.api(shared_market.alfa).read("me/")
    with transaction.atomic():
        shared_market.api(shared_market.beta).read("me/")
        assert sql.fetch("SHOW synchronous_commit") == [("on",)]
    assert not ApiToken.objects.filter(last_used_at=None).exists()


def test_a_button_pressed_after_its_session_ended_leads_back_to_its_page(market, head):
    page, button = f"/{path_of(head)}", f"/{path_of(head)}tokens/1/end/"
    for referrer, back in ((f"http://testserver{page}", page), ("https://other.example/", button)):
        assert market.browser().post(button, headers={"Referer": referrer})["Location"] == f"/sign-in/?next={back}"
    typed = market.browser(head).get(button)
    assert typed.status_code == 405 and "belongs to a button" in typed.text
