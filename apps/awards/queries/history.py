"""Past auctions, as an issuer or a bidder looks back on them."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import F, Q, QuerySet
from django.http import Http404

from apps.awards.models import Result, Tally
from apps.convocatorias.models import Auction, State, Unit
from apps.convocatorias.queries import auctions
from apps.core.money import face_of, rounded
from apps.core.queries import bank_calendar
from apps.custody.models import Cebur
from apps.custody.queries.notes import load_note
from apps.notes.rules.issues import find_called_face
from apps.notes.rules.note import Note
from apps.notes.rules.terms import LONGEST_SHORT_TERM, LONGEST_TERM
from apps.participants.models import Organisation, User
from apps.rates.rules.market import Market

KINDS = {
    "fixed": Q(auction__currency=Unit.MXN, auction__reference=""),
    "floating": Q(auction__currency=Unit.MXN) & ~Q(auction__reference=""),
    "real": Q(auction__currency=Unit.UDI),
}
# Each is its shortest and its longest term, in days. They lie around the terms of CETES.
TERMS = {
    "1-45": (1, 45),
    "46-135": (46, 135),
    "136-273": (136, 273),
    "274-364": (274, LONGEST_SHORT_TERM),
    "long": (LONGEST_SHORT_TERM + 1, LONGEST_TERM),
}


def match_term(shortest: int, longest: int) -> Q:
    """Matches the results of the auctions whose term is from so many days to so many."""
    issue_date = F("auction__issue_date")
    return Q(auction__maturity_date__range=(issue_date + timedelta(shortest), issue_date + timedelta(longest)))


class Wanted(NamedTuple):
    """What narrows a history. `kind` is one of `KINDS`, `term` one of `TERMS`, and the dates are the auction's."""

    issuer: int | None = None
    kind: str = ""
    term: str = ""
    rating_band: int | None = None
    first: date | None = None
    last: date | None = None

    def build_condition(self) -> Q:
        lookups = {
            "auction__issuer": self.issuer,
            "auction__rating_band": self.rating_band,
            "auction__opens_at__date__gte": self.first,
            "auction__opens_at__date__lte": self.last,
        }
        condition = Q(**{lookup: value for lookup, value in lookups.items() if value is not None})
        if self.kind:
            condition &= KINDS[self.kind]
        if self.term:
            condition &= match_term(*TERMS[self.term])
        return condition


EVERYTHING = Wanted()


def _list_placed(user: User) -> QuerySet[Auction]:
    if user.is_bidder and not user.may_view:
        raise Http404
    return auctions.issues(user).filter(state=State.ALLOCATED, is_rehearsal=False)


def list_issuers(user: User) -> QuerySet[Organisation]:
    return Organisation.objects.filter(id__in=_list_placed(user).values("issuer")).order_by("name", "id")


def issues(user: User, wanted: Wanted = EVERYTHING) -> QuerySet[Result]:
    """Returns the results of the real auctions that placed titles, oldest first."""
    return (
        Result.objects.filter(wanted.build_condition(), auction__in=_list_placed(user).values("id"))
        .select_related("auction__issuer")
        .defer("auction__terms", "conditions")
        .order_by("decided_at", "pk")
    )


def maturities(user: User, wanted: Wanted = EVERYTHING, *, since: date) -> QuerySet[Result]:
    return issues(user, wanted).filter(auction__maturity_date__gte=since).order_by("auction__maturity_date", "pk")


class Repayment(NamedTuple):
    """Principal that an issue has yet to repay, in pesos. UDIs count at their value on the issue date."""

    day: date
    amount: Decimal
    ticker: str


def list_repayments(coming: list[Result], *, since: date) -> list[Repayment]:
    """Returns those of these issues, in order, with their amortisations and the calls that were announced."""
    calendar = bank_calendar()
    callable_tickers = [one.auction.ticker for one in coming if one.auction.note_terms.call_premiums]
    placed = Cebur.objects.filter(security__symbol__in=callable_tickers).select_related("security")
    notes = {cebur.security.symbol: load_note(cebur, calendar, since=since) for cebur in placed}
    repayments = []
    for issue in coming:
        note = notes.get(issue.auction.ticker) or Note(issue.auction.note_terms, Market(calendar))
        faces = [(period.paid_on, period.principal) for period in note.periods]
        faces += [(call.day, find_called_face(note, call)) for call in note.calls]
        per_face = Fraction(issue.amount_in_pesos) / Fraction(note.terms.face_value)
        repayments += [
            Repayment(day, rounded(per_face * Fraction(face), 2), issue.auction.ticker)
            for day, face in faces
            if face and day >= since
        ]
    return sorted(repayments)


@dataclass
class Hits:
    """Percentages count at the final amount, and struck-out bids do not count. Amounts are in pesos."""

    result: Result | None = None
    bids: int = 0
    winning_bids: int = 0
    demand: Decimal = Decimal("0.00")
    amount: Decimal = Decimal("0.00")

    @property
    def hit_rate(self) -> Decimal | None:
        """The percentage of the amount bid that was won."""
        return rounded(100 * Fraction(self.amount) / Fraction(self.demand), 1) if self.demand else None


def hits(user: User, wanted: Wanted = EVERYTHING) -> tuple[list[Hits], Hits]:
    """Returns how a bidder did in each auction, and in all."""
    if not user.may_view:
        raise Http404
    figures = ("bids", "winning_bids", "wanted_titles", "won_titles")
    own = {
        row[0]: row[1:]
        for row in Tally.objects.filter(organisation=user.organisation_id).values_list("auction", *figures)
    }
    rows = [_describe_hits(result, *own[result.pk]) for result in issues(user, wanted) if result.pk in own]
    total = Hits(
        bids=sum(row.bids for row in rows),
        winning_bids=sum(row.winning_bids for row in rows),
        demand=sum((row.demand for row in rows), Decimal("0.00")),
        amount=sum((row.amount for row in rows), Decimal("0.00")),
    )
    return rows, total


def _describe_hits(result: Result, bids: int, winning_bids: int, wanted_titles: int, won_titles: int) -> Hits:
    value_face = result.auction.sizing.value_face
    return Hits(result, bids, winning_bids, value_face(face_of(wanted_titles)), value_face(face_of(won_titles)))
