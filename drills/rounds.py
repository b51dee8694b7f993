"""A drill is a series of auctions, each with a book beside it and its faults, while trading never stops."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta

from apps.core.calendar import BankCalendar, at, day_of
from drills.cluster import MACHINES
from drills.crowd import AMOUNT, SYMBOL, Auction
from drills.faults import FAULTS
from drills.plans import Round, Script
from drills.stage import EVERYTHING, Stage, Stalled

WINDOW = timedelta(minutes=14)
SECOND = timedelta(seconds=1)
_OPEN = """
    SELECT EXISTS (
        SELECT FROM exchange_listing l JOIN exchange_batch b USING (partition_id)
        JOIN exchange_quote q ON listing_id = l.id
        WHERE symbol = %s AND b.day = %s AND q.data ->> 'phase' = 'continuous'
    )
"""


def play(stage: Stage, plan: Sequence[Script]) -> None:
    calendar = BankCalendar()
    day = calendar.shift(day_of(stage.clock.earliest()), 3)
    # The demo's own mail would take minutes, and is not on trial.
    stage.cluster.sql("UPDATE notifications_notice SET due_at = NULL WHERE due_at IS NOT NULL")
    stage.diary.write("start", at=stage.clock.earliest())
    programme = _programme(stage)
    auctions = [_publish(stage, programme, day, place, calendar) for place in range(len(plan))]
    stage.clock.jump_to(auctions[0].opens_at - WINDOW)
    stage.until("the day's market to open", lambda: stage.cluster.sql(_OPEN, SYMBOL, day) == [(True,)])
    stage.crowd.trade()
    for stage.auction, script in zip(auctions, plan, strict=True):
        _play(stage, script)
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


def _play(stage: Stage, script: Script) -> None:
    clock = stage.clock
    clock.jump_to(stage.auction.opens_at)
    bidding = stage.crowd.bid(stage.auction)
    stage.see(*EVERYTHING)
    with ExitStack() as lasting:
        for name in script.throughout:
            began = time.monotonic()
            stage.see(*lasting.enter_context(FAULTS[name](stage)))
            _say(stage, Round([name]), "until the decision", began)
        for one in script.before:
            began = time.monotonic()
            with _strike(stage, one) as going_on:
                stage.see(*going_on)
            stage.see(*EVERYTHING)
            if one.number:
                # The next round may strike the other of the pair.
                stage.cluster.wait_for(*MACHINES)
            _say(stage, one, "in the rush", began)
        stage.cluster.wait_for(*(set(MACHINES) - set(stage.cluster.ended())))
        closes_at = stage.auction.closes_at
        clock.jump_to(closes_at - 2 * SECOND)
        stage.until("the last second", lambda: clock.earliest() > closes_at - SECOND)
        began = time.monotonic()
        with _strike(stage, script.across):
            stage.until("the close", lambda: clock.earliest() > closes_at + SECOND)
        stage.until("every bid's answer", lambda: all(line.done() for line in bidding))
        deciding = stage.crowd.decide(stage.auction)
        stage.until("the decision's answer", lambda: all(one.done() for one in deciding))
        _say(stage, script.across, "across the close", began)


@contextmanager
def _strike(stage: Stage, one: Round) -> Iterator[list[str]]:
    """Yields what must go on under all of the round's faults."""
    stage.turn = one.number or stage.turn + 1
    stage.round = _name_round(one)
    with ExitStack() as harms:
        spared = [harms.enter_context(FAULTS[name](stage)) for name in one.faults]
        yield [kind for kind in EVERYTHING if all(kind in kinds for kinds in spared)]


def _name_round(one: Round) -> str:
    faults = " + ".join(one.faults)
    return f"{one.number}. {faults}" if one.number else faults


def _say(stage: Stage, one: Round, when: str, began: float) -> None:
    stage.diary.write("fault", name=_name_round(one), when=when, until=stage.clock.latest())
    if one.faults:
        print(f"{_name_round(one):52}{when:20}{time.monotonic() - began:5.1f} s", flush=True)
