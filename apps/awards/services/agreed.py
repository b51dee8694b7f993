"""Turns titles that were allotted by agreement, in a book or a direct placement, into an award like an auction's."""

import uuid
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from apps.awards import letters
from apps.awards.models import Award, Ending, Result, Tally
from apps.awards.queries import books
from apps.awards.queries.books import Choice, Standing
from apps.awards.rules.conditions_text import write_conditions
from apps.awards.rules.prices import PER_BASIS_POINT
from apps.awards.services.news import tell_of_result
from apps.bids.models import Bid, Channel, Submission
from apps.bids.rules.entry import SMALLEST
from apps.convocatorias.models import Auction, Happening, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import rate_problems
from apps.convocatorias.services.timeline import record_event, set_state, tell
from apps.core import audit
from apps.core.calendar import end_of
from apps.core.money import FACE_VALUE, amount_in, divide_half_up, face_of, scaled, units
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.participants.models import Organisation, User
from apps.participants.services import credit


class Buyer(NamedTuple):
    """`firm` pays and takes delivery. For a buyer with no user it is the lead, and `client` is that buyer's name.

    `wanted` is its demand at the rate, in hundreds of the issue's `amount_unit`, and at least 100. `user` sent,
    keyed or confirmed it. A buyer may get no titles. Without a `folio`, its place in the list gives one.
    """

    firm: Organisation
    user: User
    titles: int
    wanted: int
    client: str = ""
    folio: int | None = None
    # Its firm's bidders must learn only what the firm pays for.
    is_secret: bool = False


def prepare(auction: Auction, rate: Decimal, titles: int, reference_rate: Decimal | None = None) -> Standing:
    """Returns what prices the issue today, or refuses it. `reference_rate` is the day's, if none is recent."""
    if auction.state != State.OFFERED:
        raise Conflict("not_on_offer", _("This issue is no longer on offer."))
    refuse_any(rate_problems(rate, "rate", is_spread=bool(auction.reference)))
    if not 0 < titles <= auction.sizing.count_titles(auction.maximum):
        message = _("The amount cannot exceed the convocatoria's maximum, %(maximum)s.")
        raise Refusal("above_maximum", message, attr="amount", maximum=amount_in(auction.maximum, auction.amount_unit))
    choice = Choice(face_of(titles), None, reference_rate)
    standing = books.standing_now(auction, Bid.objects.none()).priced_for(choice)
    standing.check_can_issue(choice)
    return standing


def award(
    auction: Auction,
    *,
    rate: Decimal,
    buyers: Sequence[Buyer],
    by: User,
    now: datetime,
    reference_rate: Decimal | None = None,
) -> Result:
    """Writes the result and the awards, holds the winners' credit until they settle, and tells each its own part.

    The caller has authorised it, checked credit and limits, and holds the issue's lock in a transaction.
    """
    titles = sum(buyer.titles for buyer in buyers)
    standing = prepare(auction, rate, titles, reference_rate)
    method = standing.book.method
    rate_bp = units(rate, 2)
    issue_rate = rate_bp * PER_BASIS_POINT
    ticks = method.price(paid_rate=issue_rate, issue_rate=issue_rate)
    price = scaled(ticks, method.price_decimals)
    asked = _sum_by_firm(auction, buyers)
    buyers = [_veil(buyer) for buyer in buyers if buyer.titles or not buyer.is_secret]
    centavos = method.cash([buyer.titles for buyer in buyers], ticks, issue_rate)
    Award.objects.bulk_create(
        Award(bid=bid, titles=buyer.titles, price=price, cash=scaled(cash, 2))
        for bid, buyer, cash in zip(_write_bids(auction, buyers, rate_bp, now), buyers, centavos, strict=True)
        if buyer.titles
    )
    tallies = Tally.objects.bulk_create(_sum_by_firm(auction, buyers))
    won = {one.organisation_id: auction.sizing.value_face(face_of(one.won_titles)) for one in tallies if one.won_titles}
    demand = sum(one.wanted_titles for one in asked)
    reference = standing.reference
    result = Result.objects.create(
        auction=auction,
        ending=Ending.CHOSEN,
        by=by,
        decided_at=now,
        chosen_amount=auction.sizing.value_face(face_of(titles)) if auction.sizing.converts else face_of(titles),
        chosen_cutoff=rate,
        top_up_offered=False,
        reference_rate=reference.rate if reference else None,
        reference_day=reference.day if reference else None,
        reference_entered=standing.is_reference_entered,
        amount=face_of(titles),
        **dict.fromkeys(("cutoff", "rate", "lowest_rate", "weighted_rate"), rate),
        price=price,
        accrued=method.accrued(issue_rate),
        conditions=write_conditions(method.conditions) if method.conditions else None,
        proceeds=scaled(sum(centavos), 2),
        interest_cost=scaled(method.repayment(titles, issue_rate) - sum(centavos), 2),
        top_up=0,
        top_up_cash=0,
        demand=demand * FACE_VALUE,
        bid_to_cover=scaled(divide_half_up(100 * demand, titles), 2),
        bids=sum(one.bids for one in asked),
        struck=0,
        bidders=len(asked),
        winning_bids=sum(one.winning_bids for one in tallies),
        winners=len(won),
    )
    if reference and standing.is_reference_entered:
        action = audit.Action.REFERENCE_ENTERED
        audit.record(by, action, reference.reference, auction_id=auction.id, day=reference.day, rate=reference.rate)
    set_state(auction, State.ALLOCATED, issued=result.amount)
    credit.hold_only(auction_id=auction.id, amounts=won, until=end_of(auction.settlement_date))
    record_event(auction, Happening.ALLOCATED, at=now, by=by)
    tell_of_result(result)
    tell([*auctions.bidders(auction), *auctions.parties(auction)], letters.placed, auction, batch="results")
    return result


def _veil(buyer: Buyer) -> Buyer:
    return buyer._replace(wanted=max(buyer.titles, SMALLEST // FACE_VALUE)) if buyer.is_secret else buyer


def _write_bids(auction: Auction, buyers: Sequence[Buyer], rate_bp: int, now: datetime) -> list[Bid]:
    """Writes the row that each award hangs from. It is in no chain: its own app keeps what was really sent."""
    sent = Submission.objects.bulk_create(
        Submission(
            id=uuid.uuid4(),
            auction=auction,
            organisation=buyer.firm,
            bidder_name=buyer.firm.name,
            user=buyer.user,
            channel=Channel.WEB,
            first_folio=buyer.folio or place,
            last_folio=buyer.folio or place,
            received_at=now,
        )
        for place, buyer in enumerate(buyers, 1)
    )
    return Bid.objects.bulk_create(
        Bid(
            auction=auction,
            folio=submission.first_folio,
            submission=submission,
            organisation=buyer.firm,
            titles=buyer.wanted,
            rate_bp=rate_bp,
            client=buyer.client,
            received_at=now,
        )
        for submission, buyer in zip(sent, buyers, strict=True)
    )


def _sum_by_firm(auction: Auction, buyers: Sequence[Buyer]) -> list[Tally]:
    sums: dict[int, Counter[str]] = {}
    for buyer in buyers:
        wanted = max(buyer.titles, auction.sizing.convert_hundreds(buyer.wanted))
        own = sums.setdefault(buyer.firm.id, Counter())
        own.update(bids=1, winning_bids=min(1, buyer.titles), wanted_titles=wanted, won_titles=buyer.titles)
    return [Tally(auction=auction, organisation_id=firm, **own) for firm, own in sums.items()]
