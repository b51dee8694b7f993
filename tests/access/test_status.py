import re
from datetime import timedelta

from django.utils.html import strip_tags
from prometheus_client.parser import text_string_to_metric_families

from apps.convocatorias import tasks
from apps.convocatorias.services import desk
from apps.core import clock, sandbox
from apps.core.models import AuditEntry
from apps.exchange.models import Inbox
from tests.custody.office import Office
from tests.market import M, draft, one_line


def samples(api):
    families = text_string_to_metric_families(api.get("/api/v1/metrics/").text)
    return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}


def test_the_status_shows_waiting_commands_late_mail_and_the_clock(market, settings):
    office, api = Office(market), market.api(market.operator)
    tasks.sweep()
    calm = samples(api)
    assert calm["cebur_inbox_depth",] == calm["cebur_undelivered_notices",] == calm["cebur_redis_down",] == 0
    assert 0 <= calm["cebur_clock_lag_seconds",] < 600

    settings.MAIL_IS_SET_UP = True
    market.publish()
    Inbox.objects.create(partition=office.listing.partition, command="{}")
    sandbox.travel_to(clock.now() + timedelta(minutes=10))
    now = {row["name"]: (row["value"], row["is_ok"]) for row in api.read("status/")["results"]}
    assert (
        now["inbox_depth"] == (1, True) and now["undelivered_notices"][0] >= 4 and not now["unattended_partitions"][1]
    )
    assert now["oldest_notice_seconds"][0] >= 600 and samples(api)["cebur_healthy", "oldest_notice_seconds"] == 0
    assert "Check the worker and the mail server" in market.browser(market.auditor).get("/status/").text


def test_requests_are_counted_by_route_and_never_by_address(market):
    api = market.api(market.operator)
    before = samples(api)
    for path in ("me/", "me/", "secret-12345600/"):
        api.get(f"/api/v1/{path}")
    after = samples(api)
    for name in (("cebur_requests_total", "GET", "api:me", "200"), ("cebur_request_seconds_count", "GET", "api:me")):
        assert after[name] - before.get(name, 0) == 2
    assert "12345600" not in str(after)


def test_the_status_page_names_a_missing_desk_contact_and_mail_server(market, settings):
    settings.DESK_CONTACT, settings.MAIL_IS_SET_UP, browser = "", False, market.browser(market.operator)
    assert "nobody to call" in (page := browser.get("/status/").text) and "EMAIL_URL" in page
    desk.set_contact(by=market.operator, contact="55 0000 0000")
    assert "nobody to call" not in browser.get("/status/").text


def test_the_audit_trail_is_in_words_and_survives_what_it_does_not_know(market):
    Office(market)
    market.bid(market.alfa, market.open(), draft(10 * M))
    market.api(market.alfa)
    page = one_line(strip_tags(market.browser(market.auditor).get("/audit/").text.partition("<tbody>")[2]))
    assert "Authorised amount: 1,000,000,000" in page and "Channel: Online" in page and "Bidding opened" in page
    assert re.findall(r"\b(?:[a-z]+_[a-z_]+|True|False|None)\b", page) == []
    AuditEntry.objects.create(at=clock.now(), action="later_action", subject="x", detail={"later_name": "1"})
    assert "later_name" in market.browser(market.auditor).get("/audit/").text
