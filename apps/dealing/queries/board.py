"""The day's board: a row for each auction, with what closes next first."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import Count, F, Q, Sum

from apps.awards.models import Tally
from apps.bids.models import Submission, Turnover
from apps.bids.queries import holds
from apps.bids.rules.entry import LAST_MINUTES
from apps.books.models import BUILDING, Tranche
from apps.books.queries import books
from apps.books.queries.offers import Offer, list_offers
from apps.convocatorias.models import LIVE, TAKING_BIDS, Auction, State
from apps.convocatorias.queries import auctions
from apps.core import figures
from apps.core.calendar import at, day_of, end_of
from apps.core.money import face_of
from apps.dealing.models import UNSENT
from apps.dealing.queries import orders
from apps.participants.models import User

# One key opens each of the first rows. P and S are the pad's and Send all's.
KEYS = "123456789abcdefghijklmnoqrtuvwxyz"


@dataclass
class BoardRow:
    auction: Auction
    phase: State
    now: datetime
    key: str = ""
    unsent: int = 0
    waiting: int = 0
    sent: int = 0
    # In pesos, and only for the firm itself.
    sent_value: Decimal | None = None
    # In the note's currency. It is None until a firm that bid has a result.
    award: Decimal | None = None

    @property
    def deadline(self) -> datetime | None:
        return {State.PUBLISHED: self.auction.opens_at, State.OPEN: self.auction.closes_at}.get(self.phase)

    @property
    def level(self) -> str:
        """The indicative rate, or the reference and any indicative spread over it."""
        auction = self.auction
        if auction.reference and auction.indicative_rate is None:
            return auction.get_reference_display()
        return figures.rate_over(auction.get_reference_display(), auction.indicative_rate)

    @property
    def closes(self) -> str:
        closes_at = self.auction.closes_at
        return figures.hour(closes_at) if day_of(closes_at) == day_of(self.now) else figures.day(closes_at)

    @property
    def urgent_at(self) -> datetime | None:
        return self.auction.closes_at - LAST_MINUTES if self.phase == State.OPEN else None

    @property
    def is_urgent(self) -> bool:
        return self.urgent_at is not None and self.urgent_at <= self.now


def list_firm_rows(user: User, now: datetime) -> list[BoardRow]:
    rows = _list_rows(user, now)
    ids = [row.auction.id for row in rows]
    firm = user.organisation_id
    unsent = dict(orders.orders(user).filter(UNSENT, auction__in=ids).values_list("auction").annotate(Count("id")))
    waiting = count_waiting(user)
    turnovers = Turnover.objects.filter(organisation_id=firm, auction__in=ids).values_list("auction")
    sent = {auction: (bids, value) for auction, bids, value in turnovers.annotate(Sum("bids"), Sum("amount"))}
    won = dict(Tally.objects.filter(organisation_id=firm, auction__in=ids).values_list("auction", "won_titles"))
    for row in rows:
        auction = row.auction
        row.unsent = unsent.get(auction.id, 0)
        row.waiting = waiting[auction.id]
        row.sent, row.sent_value = sent.get(auction.id, (0, None))
        if row.sent and auction.is_decided:
            row.award = face_of(won.get(auction.id, 0))
    return rows


def list_deal_rows(user: User, now: datetime) -> list[tuple[Offer, State]]:
    """Returns a row for each tranche of the firm's books, until it settles. What closes next comes first."""
    today = day_of(now)
    is_shown = Q(state__in=BUILDING) | Q(closes_at__range=(at(today, 0), end_of(today)))
    unsettled = Tranche.objects.filter(issue__state=State.ALLOCATED, issue__settlement_date__gte=today)
    shown = books.books(user).filter(is_shown | Q(id__in=unsettled.values("book")))
    in_order = sorted(shown, key=lambda book: (book.phase(now) not in TAKING_BIDS, abs(book.closes_at - now)))
    return [(offer, offer.book.phase(now)) for offer in list_offers(user, in_order)]


def list_desk_rows(user: User, now: datetime) -> list[BoardRow]:
    """Returns the board as the control desk sees it, with only the bids that this user keyed."""
    rows = _list_rows(user, now)
    keyed = Submission.objects.filter(auction__in=[row.auction.id for row in rows], user=user).values_list("auction")
    counts: dict[int, int] = dict(keyed.annotate(count=Sum(F("last_folio") - F("first_folio") + 1)))
    for row in rows:
        row.sent = counts.get(row.auction.id, 0)
    return rows


def list_alarms(user: User, now: datetime) -> list[BoardRow]:
    """Returns the open auctions in which the firm has something unsent. A page shows each in its last minutes."""
    unsent = dict(orders.unsent(user).order_by().values_list("auction").annotate(Count("id")))
    waiting = count_waiting(user)
    if not (unsent or waiting):
        return []
    found = Auction.objects.filter(id__in={*unsent, *waiting} - {None}).defer("terms").order_by("closes_at", "id")
    rows = [BoardRow(one, one.phase(now), now, unsent=unsent.get(one.id, 0), waiting=waiting[one.id]) for one in found]
    return [row for row in rows if row.phase == State.OPEN]


def count_waiting(user: User) -> Counter[int]:
    """Returns how many bids await release in each auction."""
    counts: Counter[int] = Counter()
    for auction_id, bids in holds.waiting_sets(user).values_list("auction", "bids"):
        counts[auction_id] += len(bids)
    return counts


def _list_rows(user: User, now: datetime) -> list[BoardRow]:
    """Returns the live auctions, and then those that closed today or have yet to settle."""
    today = day_of(now)
    is_shown = Q(state__in=LIVE) | Q(closes_at__range=(at(today, 0), end_of(today)))
    is_shown |= Q(state=State.ALLOCATED, settlement_date__gte=today, is_rehearsal=False)
    found = auctions.auctions(user).filter(is_shown).select_related(None).select_related("issuer").defer("terms")
    rows = sorted((BoardRow(auction, auction.phase(now), now) for auction in found), key=_rank)
    for row, key in zip(rows, KEYS, strict=False):
        row.key = key
    return rows


def _rank(row: BoardRow) -> tuple[int, timedelta, int]:
    if row.phase in TAKING_BIDS:
        return 0, row.auction.closes_at - row.now, row.auction.id
    return 1 if row.phase == State.CLOSED else 2, row.now - row.auction.closes_at, row.auction.id
