"""The one way to what a firm's clients got of its bids. Only the firm's own users may know."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.crypto import salted_hmac

from apps.awards.models import Correction
from apps.awards.queries import clients
from apps.awards.rules.allotments import NO_CASH, Allotment, ClientAward, apply_split, group_by_client
from apps.awards.rules.clients import OWN_ACCOUNT, Client, Holding, Naming
from apps.bids.models import Bid
from apps.bids.queries import bids
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.core.calendar import day_of
from apps.participants.models import User


class DayRow(NamedTuple):
    auction: Auction
    allotment: Allotment


class Identified(NamedTuple):
    """A bid's client. `text` is as it was sent, or as it was corrected."""

    text: str
    client: Client


class BidClient(NamedTuple):
    """A won bid's client as it stands, and the corrections that led to it."""

    bid: Bid
    client: Client
    corrections: list[Correction]

    @property
    def version(self) -> int:
        return len(self.corrections)


def identify_bids(user: User, auction: Auction) -> dict[int, Identified]:
    """Returns by folio the clients of the firm's own bids, in an auction that need not be decided."""
    if not user.may_view:
        raise Http404
    as_sent = bids.bids(user, auction).values_list("folio", "client", "registered_client")
    namings = {folio: Naming(text, client_id) for folio, text, client_id in as_sent}
    namings |= clients.read_corrections(auction, user.organisation_id)
    found, _lines = clients.name_clients(namings.values(), clients.read_split(auction, user.organisation_id))
    return {folio: Identified(naming.text, found[naming]) for folio, naming in namings.items()}


def read_bids(user: User, auction: Auction) -> tuple[list[Allotment], list[Holding]]:
    """Returns each of the firm's bids whole, with its client as corrected, and then the lines of its split."""
    if not (user.may_view and auction.is_decided):
        raise Http404
    corrected = clients.read_corrections(auction, user.organisation_id)
    rows = bids.bids(user, auction).values_list(
        *("folio", "reference", "titles", "percent", "rate_bp", "client", "registered_client", "strike"),
        *("award__titles", "award__price", "award__cash", "trim"),
        named=True,
    )
    namings = {row.folio: Naming(row.client, row.registered_client) for row in rows} | corrected
    found, lines = clients.name_clients(namings.values(), clients.read_split(auction, user.organisation_id))
    whole = [
        Allotment(
            folio=row.folio,
            reference=row.reference,
            offer=Offer(row.titles, row.percent, row.rate_bp),
            client=found[namings[row.folio]],
            titles=row.award__titles or 0,
            price=row.award__price,
            cash=row.award__cash or NO_CASH,
            is_struck=row.strike is not None,
            is_trimmed=row.trim is not None,
            is_void=auction.state == State.VOID,
            is_corrected=row.folio in corrected,
            may_be_corrected=bool(row.award__titles) and not _is_keyed(auction, row.client),
        )
        for row in rows
    ]
    return whole, lines


def _is_keyed(auction: Auction, client_as_sent: str) -> bool:
    """Outside an auction only a lead names a client: a buyer with no user, whose titles no dealer may redirect."""
    return bool(client_as_sent) and not auction.is_auctioned


def list_client_awards(user: User, auction: Auction) -> list[ClientAward]:
    return group_by_client(apply_split(*read_bids(user, auction)))


def make_client_key(user: User, auction: Auction, client: Client) -> str:
    """Returns what stands for a client in an address, which logs and histories keep. It never gives a name away."""
    if client == OWN_ACCOUNT:
        return "own"
    if client.id:
        return str(client.id)
    named = f"{auction.id}:{user.organisation_id}:{client.name}"
    return "n" + salted_hmac("confirmation", named, algorithm="sha256").hexdigest()[:20]


def find_client_award(user: User, auction: Auction, key: str) -> ClientAward:
    for award in list_client_awards(user, auction):
        if make_client_key(user, auction, award.client) == key:
            return award
    raise Http404


def find_bid_client(user: User, auction: Auction, folio: int) -> BidClient:
    if not user.may_view:
        raise Http404
    bid = get_object_or_404(bids.bids(user, auction).select_related("award"), folio=folio, award__isnull=False)
    if _is_keyed(auction, bid.client):
        raise Http404
    corrections = list(bid.corrections.select_related("by").order_by("id"))
    latest = corrections[-1] if corrections else bid
    naming = Naming(latest.client, latest.registered_client_id)
    return BidClient(bid, clients.name_clients([naming], [])[0][naming], corrections)


def _real_auctions(user: User) -> QuerySet[Auction]:
    if not user.may_view:
        raise Http404
    return auctions.issues(user).filter(is_rehearsal=False)


def list_day(user: User, day: date, *, only_won: bool = False) -> list[DayRow]:
    """Returns a row for each client and bid of the real auctions that were decided on that day, in that order."""
    decided = _real_auctions(user).filter(result__decided_at__date=day)
    return [
        DayRow(auction, allotment)
        for auction in decided.order_by("result__decided_at", "id")
        for allotment in apply_split(*read_bids(user, auction))
        if allotment.titles or not only_won
    ]


def find_earlier_day(user: User, day: date) -> date | None:
    """Returns the latest day before this one on which an auction that the firm bid in was decided."""
    has_bids = Exists(Bid.objects.filter(auction=OuterRef("id"), organisation_id=user.organisation_id))
    earlier = _real_auctions(user).filter(has_bids, result__decided_at__date__lt=day)
    latest = earlier.order_by("-result__decided_at").values_list("result__decided_at", flat=True).first()
    return day_of(latest) if latest else None


def sum_cash_by_settlement(rows: Iterable[DayRow]) -> list[tuple[date, Decimal]]:
    dues: dict[date, Decimal] = defaultdict(Decimal)
    for auction, allotment in rows:
        if allotment.titles:
            dues[auction.settlement_date] += allotment.cash
    return sorted(dues.items())
