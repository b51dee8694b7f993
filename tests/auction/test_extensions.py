from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from apps.awards.services import deadline
from apps.bids.models import FirmLimits, HeldSet, Hold
from apps.bids.queries import seats
from apps.bids.services import holds, intake
from apps.convocatorias.models import Auction, Extension, State
from apps.convocatorias.services import drafts, extensions, window
from apps.core import sandbox
from apps.core.calendar import at
from apps.core.signing import instant
from apps.dealing.services import alarms
from apps.dealing.services.entry import add_order
from tests.auction.test_record import failures, signed_again
from tests.market import TUESDAY, WEDNESDAY, M, draft, key, one_line, refused
from tests.records import record_for

LATER = at(TUESDAY, 15)


def ask(market, auction, closes_at=LATER):
    return extensions.ask(by=market.coordinator, auction=auction, closes_at=closes_at, reason="Falla de red", key=key())


def agree(market, auction, asked):
    extensions.answer(by=market.issuer, auction=auction, request_id=asked.id, agrees=True, key=key())


def extend(market, auction, closes_at=LATER):
    agree(market, auction, ask(market, auction, closes_at))
    auction.refresh_from_db()


def test_the_window_moves_only_once_the_issuer_agrees_and_everyone_is_then_told(market):
    auction = market.open()
    one = f"auctions/{auction.id}/"
    issuer, alfa = market.api(market.issuer), market.api(market.alfa)
    body = {"closes_at": LATER.isoformat(), "reason": "Falla de red"}
    assert issuer.send("post", one + "extensions/request/", body).status_code == 403
    asked = market.api(market.coordinator).send("post", one + "extensions/request/", body).json()
    assert issuer.read(one + "extensions/request/") == asked
    assert "Falla" not in str(alfa.read(one + "timeline/"))
    assert "move the close" not in market.browser(market.alfa).get(f"/{one}bid/").text
    answer = {"request": asked["id"], "agrees": True}
    assert [issuer.send("post", one + "extensions/answer/", answer, key="k").status_code for _twice in "12"] == [
        204
    ] * 2

    assert [row["closes_at"] for row in alfa.read(one + "extensions/")["results"]] == [alfa.read(one)["closes_at"]]
    for user in (market.alfa, market.investor, market.issuer, market.coordinator, market.desk):
        assert market.notices(user).count("extended") == 1
    assert "moved from 14:00 to 15:00" in one_line(market.browser(market.alfa).get(f"/{one}bid/").text)
    assert Auction.objects.get().terms["closes_at"] == instant(at(TUESDAY, 14))


def test_the_pages_ask_decline_and_refuse_a_request_that_was_replaced(market):
    auction = market.open()
    address = f"/auctions/{auction.id}/extension/"
    coordinator, issuer = market.browser(market.coordinator), market.browser(market.issuer)
    assert "must be later" in coordinator.post(address, {"closes_at": "13:00", "reason": "x", "key": key()}).text
    for hour in ("14:30", "16:00"):
        coordinator.post(address, {"closes_at": hour, "reason": "Falla de red", "key": key()})
    old, new = auction.extension_requests.order_by("id")
    stale = issuer.post(address, {"request_id": old.id, "answer": "agree", "key": key()}).text
    assert "answered or replaced" in stale and "16:00" in stale
    issuer.post(address, {"request_id": new.id, "answer": "decline", "key": key()})
    with refused("request_changed"):
        agree(market, auction, new)
    assert not Extension.objects.exists() and market.notices(market.coordinator)[-1] == "extension_declined"


def test_it_stays_within_the_day_and_never_reopens_a_closed_window(market):
    auction = market.open()
    with refused("close_on_other_day"):
        ask(market, auction, at(WEDNESDAY, 0, 1))
    asked = ask(market, auction, at(WEDNESDAY, 0))
    sandbox.travel_to(auction.closes_at)
    with refused("window_closed"):
        agree(market, auction, asked)
    market.close(auction)
    sandbox.travel_to(at(TUESDAY, 13))
    with refused("window_closed"):
        agree(market, auction, asked)


def test_the_database_moves_a_close_only_for_its_extension(market):
    auction = market.open()
    extend(market, auction)
    changes = (
        lambda: Auction.objects.update(closes_at=at(TUESDAY, 16)),
        lambda: Auction.objects.update(closes_at=at(TUESDAY, 14)),
        lambda: Extension.objects.update(reason="Otra"),
    )
    for change in changes:
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_linked_issues_move_together(market):
    group = [market.draft(), market.draft()]
    drafts.link(by=market.issuer, drafts=group, maximum=Decimal(200 * M))
    market.open(market.publish(group[0]))
    group[1].refresh_from_db()
    agree(market, group[0], ask(market, group[1]))
    assert [one.closes_at for one in Auction.objects.all()] == [LATER] * 2


def test_reminders_alarms_held_sets_and_the_lapse_follow_the_new_close(market):
    auction, alfa = market.open(), market.alfa
    add_order(by=alfa, auction=auction, draft=draft(M), caller="", called_at=None)
    FirmLimits.objects.create(organisation=alfa.organisation, release_above=M)
    seat = seats.own_seat(alfa, auction.id)
    intake.submit(by=alfa, seat=seat, code=seat.code, drafts=[draft(2 * M)], key=key())

    def sweep(hour, minute=0):
        before = len(market.notices(alfa))
        sandbox.travel_to(at(TUESDAY, hour, minute))
        for each_sweep in (window.sweep, alarms.sweep, holds.sweep, deadline.sweep) * 2:
            each_sweep()
        return market.notices(alfa)[before:]

    warnings = sweep(13, 57)
    extend(market, auction)
    assert len(warnings) == 3 and sweep(14, 1) == [] and HeldSet.objects.get().state == Hold.WAITING
    assert sweep(14, 57) == warnings
    sweep(16, 30)
    assert (Auction.objects.get().state, HeldSet.objects.get().state) == (State.CLOSED, Hold.LAPSED)


def test_the_record_holds_each_extension_and_fails_if_one_came_late(market):
    auction = market.open()
    extend(market, auction, at(TUESDAY, 14, 30))
    market.outage(auction, "suspend")
    market.open(auction)
    extend(market, auction, at(WEDNESDAY, 17))
    sandbox.travel_to(at(WEDNESDAY, 16, 45))
    receipt = market.bid(market.alfa, auction, draft(100 * M))
    market.decide(market.close(auction))
    record = record_for(market.alfa, auction)
    first, second = record["extensions"]
    assert (first["round"], second["round"]) == (0, 1) and not failures(record, receipt=receipt)
    assert failures(signed_again(record | {"extensions": [first]})) == {"times", "decision"}
    late = second | {"at": instant(at(WEDNESDAY, 14, 30))}
    assert failures(signed_again(record | {"extensions": [first, late]})) == {"times"}


def test_a_request_is_on_the_issuers_home_until_it_is_answered(market):
    auction = market.open()
    asked = ask(market, auction)
    told = "Answer before 14:00"
    assert told in market.browser(market.issuer).get("/").text
    for other in (market.coordinator, market.other_issuer, market.alfa, market.auditor):
        assert told not in market.browser(other).get("/").text
    agree(market, auction, asked)
    assert "Answer before" not in market.browser(market.issuer).get("/").text
