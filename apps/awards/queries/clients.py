"""Who ends up with the titles, and who pays what."""

from collections import Counter
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Sum, When
from django.http import Http404
from django.utils.translation import gettext as _

from apps.awards.models import Assignment, AssignmentLine, Award, Correction
from apps.awards.queries import results
from apps.awards.rules.clients import OWN_ACCOUNT, Client, Holding, Naming, identify_clients, merge_holdings
from apps.bids.models import Bid
from apps.clients.models import RegisteredClient
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.core import clock
from apps.core.money import face_of
from apps.participants.models import Organisation, Role, User


class Holdings(NamedTuple):
    """`named` came with their client. `pools` did not, and `assigned` is the member's split of them."""

    named: list[Holding]
    pools: list[Holding]
    assigned: list[Holding]


class Payment(NamedTuple):
    participant: str
    holding: Holding
    is_pending: bool = False
    is_top_up: bool = False

    @property
    def account(self) -> str:
        if self.is_top_up or self.is_pending:
            return _("Underwriter's top-up") if self.is_top_up else _("Not assigned yet")
        return self.holding.client.told_name or _("Own account")


def _standing_corrections() -> QuerySet[Correction]:
    return Correction.objects.exclude(Exists(Correction.objects.filter(bid=OuterRef("bid"), id__gt=OuterRef("id"))))


def _standing_lines() -> QuerySet[AssignmentLine]:
    later = Assignment.objects.filter(
        auction=OuterRef("assignment__auction"),
        organisation=OuterRef("assignment__organisation"),
        id__gt=OuterRef("assignment"),
    )
    return AssignmentLine.objects.exclude(Exists(later))


def read_corrections(auction: Auction, organisation_id: int) -> dict[int, Naming]:
    """Returns, by folio, the client that each corrected bid now has."""
    rows = _standing_corrections().filter(auction=auction, bid__organisation_id=organisation_id)
    named = rows.values_list("bid__folio", "client", "registered_client")
    return {folio: Naming(text, client_id) for folio, text, client_id in named}


def read_split(auction: Auction, organisation_id: int) -> list[Holding]:
    """Returns the lines of the standing split, with their clients as they were given."""
    rows = _standing_lines().filter(assignment__auction=auction, assignment__organisation_id=organisation_id)
    return [
        Holding(Client(line.client, line.registered_client_id), line.titles, line.price, line.cash)
        for line in rows.order_by("id")
    ]


def find_split_version(auction: Auction, organisation_id: int) -> int:
    return auction.assignments.filter(organisation_id=organisation_id).count()


def name_clients(namings: Iterable[Naming], lines: list[Holding]) -> tuple[dict[Naming, Client], list[Holding]]:
    """Returns who the naming of each of a firm's bids is, and its split's lines with their clients in full."""
    of_lines = [Naming(line.client.name, line.client.id) for line in lines]
    given = {*namings, *of_lines}
    linked = RegisteredClient.objects.filter(id__in=[naming.client_id for naming in given if naming.client_id])
    entries = RegisteredClient.objects.filter(
        organisation__in=linked.values("organisation"), folded_name__in=linked.values("folded_name")
    )
    clients = identify_clients(given, {one.id: Client(one.name, one.id, one.contract, one.rfc) for one in entries})
    named = (line._replace(client=clients[naming]) for line, naming in zip(lines, of_lines, strict=True))
    return clients, merge_holdings(named)


def holdings_of(auction: Auction, organisation_id: int) -> Holdings:
    corrected = read_corrections(auction, organisation_id)
    bids = Bid.objects.filter(auction=auction, organisation_id=organisation_id)
    groups = bids.annotate(corrected_folio=Case(When(folio__in=list(corrected), then="folio"), default=None))
    sums = groups.values_list("corrected_folio", "client", "registered_client", "award__price")
    rows = [
        (corrected.get(folio) or Naming(text, client_id), titles, price, cash)
        for folio, text, client_id, price, titles, cash in sums.annotate(Sum("award__titles"), Sum("award__cash"))
    ]
    clients, assigned = name_clients((row[0] for row in rows), read_split(auction, organisation_id))
    won = merge_holdings(
        Holding(clients[naming], int(titles), price, cash) for naming, titles, price, cash in rows if titles
    )
    won.sort(key=lambda one: (one.client.label.casefold(), one.client.label, -one.price))
    named = [one for one in won if one.client != OWN_ACCOUNT]
    return Holdings(named, [one for one in won if one.client == OWN_ACCOUNT], assigned)


def own_holdings(user: User, auction: Auction) -> Holdings:
    if user.role != Role.MEMBER or not user.may_view or auction.state != State.ALLOCATED:
        raise Http404
    return holdings_of(auction, user.organisation_id)


def may_change_clients(user: User, auction: Auction) -> bool:
    return user.may_enter and auction.state == State.ALLOCATED and clock.today() <= auction.settlement_date


def must_assign(auction: Auction) -> set[int]:
    """Returns the members that won titles with no client named."""
    members = auction.invitees.filter(is_investor=False).values("organisation_id")
    of_members = Q(bid__organisation_id__in=members)
    as_sent = Award.objects.filter(of_members, bid__auction=auction, bid__client="", bid__corrections=None)
    corrected = _standing_corrections().filter(of_members, auction=auction, client="")
    return set(as_sent.values_list("bid__organisation", flat=True).union(corrected.values_list("bid__organisation")))


def list_unsettled_awards(client_ids: Collection[int]) -> list[tuple[int, Auction, Decimal]]:
    """Returns the pesos at face value that each registered client won in each real auction that has yet to settle.

    Corrections and splits count. An auction is unsettled until the end of its settlement date.
    """
    unsettled = Auction.objects.filter(state=State.ALLOCATED, is_rehearsal=False, settlement_date__gte=clock.today())
    as_sent = Bid.objects.filter(
        registered_client__in=client_ids, auction__in=unsettled, award__isnull=False, corrections=None
    )
    corrected = _standing_corrections().filter(registered_client__in=client_ids, auction__in=unsettled)
    assigned = _standing_lines().filter(registered_client__in=client_ids, assignment__auction__in=unsettled)
    sums = as_sent.values_list("registered_client", "auction").annotate(won=Sum("award__titles"))
    titles: Counter[tuple[int, int]] = Counter()
    for client_id, auction_id, won in sums.union(
        corrected.values_list("registered_client", "auction").annotate(won=Sum("bid__award__titles")),
        assigned.values_list("registered_client", "assignment__auction").annotate(won=Sum("titles")),
        all=True,
    ):
        titles[client_id, auction_id] += int(won)
    found = Auction.objects.in_bulk({auction_id for _client_id, auction_id in titles})
    return [
        (client_id, found[auction_id], found[auction_id].sizing.value_face(face_of(won)))
        for (client_id, auction_id), won in sorted(titles.items())
    ]


def sees_settlement(user: User, auction: Auction) -> bool:
    return auction.state == State.ALLOCATED and (auctions.is_coordinator(user, auction) or user.role == Role.AUDITOR)


def settlement(user: User, auction: Auction) -> list[Payment]:
    """Returns who pays what. Their cash adds up to the proceeds."""
    if not sees_settlement(user, auction):
        raise Http404
    winners = results.awarded_bids(user, auction).filter(award__isnull=False).values("organisation_id")
    members = must_assign(auction)
    payments = []
    for winner in Organisation.objects.filter(id__in=winners):
        named, pools, assigned = holdings_of(auction, winner.id)
        payments += [Payment(winner.name, holding) for holding in named + assigned]
        if not assigned:
            payments += [Payment(winner.name, pool, winner.id in members) for pool in pools]
    if taken := results.top_up(user, auction):
        [lot] = taken.lots
        holding = Holding(OWN_ACCOUNT, lot.titles, lot.price, lot.cash)
        payments.append(Payment(auction.coordinator.name, holding, is_top_up=True))
    return payments
