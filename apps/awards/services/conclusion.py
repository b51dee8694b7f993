"""Ends an auction, by the issuer's decision or by its silence. The caller holds the auction's lock."""

from datetime import datetime

from django.db import connection

from apps.awards import letters
from apps.awards.models import Ending, Result, Tally, Trim
from apps.awards.queries import books
from apps.awards.queries.books import Choice, Stake, Standing
from apps.awards.rules.allocation import Allocation
from apps.awards.rules.conditions_text import write_conditions
from apps.awards.rules.summary import FIGURES
from apps.awards.services.news import tell_of_result
from apps.bids.models import Bid
from apps.convocatorias.models import Auction, Happening, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.timeline import record_event, set_state, tell
from apps.core import audit
from apps.core.calendar import end_of
from apps.core.money import face_of, scaled, titles_of
from apps.participants.models import User
from apps.participants.services import credit


def read_whole_book(auction: Auction) -> Standing:
    return books.standing_now(auction, Bid.objects.filter(auction=auction))


def conclude(
    standing: Standing, allocation: Allocation, choice: Choice, *, ending: Ending, by: User | None, now: datetime
) -> None:
    auction = standing.auction
    stakes = standing.stakes(allocation)
    reference = None if standing.needs_reference else standing.reference
    conditions = standing.book.method.conditions
    won = {stake.organisation: auction.sizing.value_face(stake.amount) for stake in stakes if stake.amount}
    result = Result.objects.create(
        auction=auction,
        ending=ending if now < auction.closes_at else _explain_ending(standing, ending),
        by=by,
        decided_at=now,
        chosen_amount=choice.amount,
        chosen_cutoff=choice.cutoff if choice.amount else None,
        top_up_offered=standing.top_up,
        reference_rate=reference.rate if reference else None,
        reference_day=reference.day if reference else None,
        reference_entered=standing.is_reference_entered,
        conditions=write_conditions(conditions) if conditions else None,
        interest_cost=allocation.interest_cost,
        demand=face_of(standing.demand_titles(allocation)),
        bids=len(standing.valid),
        struck=len(standing.struck),
        bidders=len(stakes),
        winning_bids=sum(stake.winning_bids for stake in stakes),
        winners=len(won),
        noncompetitive=allocation.noncompetitive,
        trimmed_bids=allocation.trimmed_bids,
        **{name: getattr(allocation, name) for name in FIGURES},
    )
    if reference and standing.is_reference_entered:
        action = audit.Action.REFERENCE_ENTERED
        audit.record(by, action, reference.reference, auction_id=auction.id, day=reference.day, rate=reference.rate)
    if allocation.is_void:
        state = State.VOID
        happening = Happening.VOID
        letter = letters.void
    else:
        state = State.ALLOCATED
        happening = Happening.ALLOCATED
        letter = letters.allocated
        _write_awards(standing, allocation)
        trims = (Trim(bid_id=standing.valid[folio].id, titles=titles) for folio, titles in allocation.trims.items())
        Trim.objects.bulk_create(trims, batch_size=5000)
        Tally.objects.bulk_create(_tally(auction, stake) for stake in stakes)
    set_state(auction, state, issued=allocation.amount)
    if not auction.is_rehearsal:
        credit.hold_only(auction_id=auction.id, amounts=won, until=end_of(auction.settlement_date))
    record_event(auction, happening, at=now, by=by)
    tell_of_result(result)
    tell(auctions.everyone(auction), letter, auction, batch="results")


def _explain_ending(standing: Standing, ending: Ending) -> Ending:
    """A closed book that could issue nothing is void for that reason, whatever the issuer did."""
    if not standing.valid:
        return Ending.NO_BIDS
    return ending if standing.book.levels else Ending.NO_RATE


def _write_awards(standing: Standing, allocation: Allocation) -> None:
    with (
        connection.cursor() as cursor,
        cursor.copy("COPY awards_award (bid_id, titles, price, cash) FROM STDIN") as copy,
    ):
        for share in allocation.shares():
            copy.write_row((standing.valid[share.folio].id, share.titles, share.price, scaled(share.centavos, 2)))


def _tally(auction: Auction, stake: Stake) -> Tally:
    return Tally(
        auction=auction,
        organisation_id=stake.organisation,
        bids=stake.bids,
        winning_bids=stake.winning_bids,
        wanted_titles=titles_of(stake.demand),
        won_titles=titles_of(stake.amount),
    )
