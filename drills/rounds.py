"""A drill is a series of auctions, each with a book beside it and its faults, while trading never stops."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from typing import NamedTuple

from apps.core.calendar import BankCalendar, at, day_of
from drills.cluster import MACHINES
from drills.crowd import AMOUNT, SYMBOL, Auction
from drills.faults import FAULTS
from drills.stage import EVERYTHING, Stage, Stalled

WINDOW = timedelta(minutes=14)
SECOND = timedelta(seconds=1)
# These outlast the issuer's decision. The others strike once in the rush, and again across the close.
_LASTING = ("stop-celery", "stop-mail", "skew-clocks")
_OPEN = """
    SELECT EXISTS (
        SELECT FROM exchange_listing l JOIN exchange_batch b USING (partition_id)
        JOIN exchange_quote q ON listing_id = l.id
        WHERE symbol = %s AND b.day = %s AND q.data ->> 'phase' = 'continuous'
    )
"""


class Round(NamedTuple):
    throughout: Sequence[str] = ()
    before: Sequence[str] = ()
    across: Sequence[str] = ()


def round_of(fault: str, *more: str) -> Round:
    """Only the last of those that pass also strikes across the close, since some cannot strike at once."""
    passing = [one for one in (fault, *more) if one not in _LASTING]
    return Round([one for one in (fault, *more) if one in _LASTING], passing, passing[-1:])


SHORT = Round(
    throughout=["stop-mail", "skew-clocks"],
    before=[
        *(f"kill-{role}" for role in ("runner", "broker", "fix", "nginx")),
        *("wipe-redis", "stop-celery", "hold-auction", "freeze-runner"),
    ],
    across=["kill-postgres"],
)


def play(stage: Stage, rounds: Sequence[Round]) -> None:
    calendar = BankCalendar()
    day = calendar.shift(day_of(stage.clock.earliest()), 3)
    stage.diary.write("start", at=stage.clock.earliest())
    programme = _programme(stage)
    auctions = [_publish(stage, programme, day, place, calendar) for place in range(len(rounds))]
    stage.clock.jump_to(auctions[0].opens_at - WINDOW)
    stage.until("the day's market to open", lambda: stage.cluster.sql(_OPEN, SYMBOL, day) == [(True,)])
    stage.crowd.trade()
    for stage.auction, faults in zip(auctions, rounds, strict=True):
        _play(stage, faults)
        if ended := stage.cluster.ended():
            raise Stalled(f"These ended by themselves: {', '.join(ended)}.")
        stage.cluster.wait_for(*MACHINES)
        stage.until("/health/ to answer 200", stage.cluster.is_healthy)
    stage.see("trade", "allocation")


def next_day(stage: Stage) -> None:
    """So that the day's trades settle, and the ledger has work to show."""
    stage.clock.jump_to(at(BankCalendar().shift(day_of(stage.clock.earliest()), 1), 12))


def _programme(stage: Stage) -> int:
    """With only those who bid, as each member's letters cost seconds."""
    demo, programme = stage.cluster.demo, stage.crowd.issuer.ask("programmes/")["results"][0]["id"]
    firms = "SELECT array_agg(organisation_id) FROM participants_user WHERE username = ANY (%s)"
    [(members,)] = stage.cluster.sql(firms, [bidder["username"] for bidder in demo["bidders"]])
    stage.crowd.caller(demo["operator"]).ask(f"programmes/{programme}/syndicate/", {"members": members}, "PUT")
    return programme


def _publish(stage: Stage, programme: int, day: date, place: int, calendar: BankCalendar) -> Auction:
    issuer, opens_at = stage.crowd.issuer, at(day, 9) + place * (WINDOW + 60 * SECOND)
    draft = {
        "programme": programme,
        "target": AMOUNT,
        "maximum": AMOUNT,
        "opens_at": opens_at.isoformat(),
        "closes_at": (opens_at + WINDOW).isoformat(),
        "issue_date": str(day),
        "settlement_date": str(day),
        "days": (calendar.shift(day, 20) - day).days,
    }
    auction = Auction(issuer.ask("auctions/", draft)["id"], opens_at, opens_at + WINDOW)
    issuer.ask(f"auctions/{auction.id}/publish/", {})
    stage.diary.write("auction", auction=auction.id, closes_at=auction.closes_at)
    tranche = issuer.ask("auctions/", draft)["id"]
    window = {name: draft[name] for name in ("opens_at", "closes_at", "maximum")}
    book = issuer.ask("books/", {"tranches": [{"tranche": tranche, "low": "7.00", "high": "8.00"}], **window})["id"]
    stage.diary.write("launch", book=book, closes_at=auction.closes_at)
    return auction._replace(book=book, tranche=tranche)


def _play(stage: Stage, faults: Round) -> None:
    auction, clock = stage.auction, stage.clock
    clock.jump_to(auction.opens_at)
    bidding = stage.crowd.bid(auction)
    stage.see(*EVERYTHING)
    with ExitStack() as lasting:
        for name in faults.throughout:
            began = time.monotonic()
            stage.see(*lasting.enter_context(FAULTS[name](stage)))
            _say(stage, name, "until the decision", began)
        for name in faults.before:
            began = time.monotonic()
            with FAULTS[name](stage) as going_on:
                stage.see(*going_on)
            stage.see(*EVERYTHING)
            _say(stage, name, "in the rush", began)
        stage.cluster.wait_for(*(set(MACHINES) - set(stage.cluster.ended())))
        clock.jump_to(auction.closes_at - 2 * SECOND)
        stage.until("the last second", lambda: clock.earliest() > auction.closes_at - SECOND)
        began = time.monotonic()
        with ExitStack() as passing:
            for name in faults.across:
                passing.enter_context(FAULTS[name](stage))
            stage.until("the close", lambda: clock.earliest() > auction.closes_at + SECOND)
        stage.until("every bid's answer", lambda: all(line.done() for line in bidding))
        deciding = stage.crowd.decide(auction)
        stage.until("the decision's answer", lambda: all(one.done() for one in deciding))
        _say(stage, ", ".join(faults.across), "across the close", began)


def _say(stage: Stage, fault: str, when: str, began: float) -> None:
    stage.diary.write("fault", name=fault, when=when, until=stage.clock.latest())
    if fault:
        print(f"{fault:16}{when:20}{time.monotonic() - began:5.1f} s", flush=True)
