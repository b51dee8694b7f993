"""Who ends up with the titles, and who pays what."""

from typing import NamedTuple

from django.db.models import Sum
from django.http import Http404
from django.utils.translation import gettext as _

from apps.awards.models import Assignment, Award
from apps.awards.queries import results
from apps.awards.rules.clients import Holding
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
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
        return self.holding.client or _("Own account")


def holdings_of(auction: Auction, organisation_id: int) -> Holdings:
    won = Award.objects.filter(bid__auction=auction, bid__organisation_id=organisation_id)
    sums = (
        won.values_list("bid__client", "price").annotate(Sum("titles"), Sum("cash")).order_by("bid__client", "-price")
    )
    rows = [Holding(client, int(titles), price, cash) for client, price, titles, cash in sums]
    latest = Assignment.objects.filter(auction=auction, organisation_id=organisation_id).order_by("id").last()
    lines = latest.lines.order_by("id").values_list(*Holding._fields) if latest else []
    return Holdings([r for r in rows if r.client], [r for r in rows if not r.client], [Holding(*r) for r in lines])


def own_holdings(user: User, auction: Auction) -> Holdings:
    if user.role != Role.MEMBER or auction.state != State.ALLOCATED:
        raise Http404
    return holdings_of(auction, user.organisation_id)


def must_assign(auction: Auction) -> set[int]:
    """Returns the members that won titles with no client named."""
    members = auction.invitees.filter(is_investor=False).values("organisation_id")
    won = Award.objects.filter(bid__auction=auction, bid__client="", bid__organisation_id__in=members)
    return set(won.values_list("bid__organisation_id", flat=True).distinct())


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
        holding = Holding("", lot.titles, lot.price, lot.cash)
        payments.append(Payment(auction.coordinator.name, holding, is_top_up=True))
    return payments
