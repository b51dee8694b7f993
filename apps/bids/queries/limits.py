"""The one way to a firm's own limits, and to how much of them it has used."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum
from django.http import Http404
from django.utils.translation import gettext as _

from apps.bids.models import FirmLimits, Turnover
from apps.convocatorias.models import Auction, Invitee, Programme
from apps.core.calendar import day_of
from apps.participants.models import CreditUse, Organisation, Permission, User
from apps.participants.queries.credit import own_credit
from apps.participants.queries.directory import dealers


class Room(NamedTuple):
    """What is left of the credit line or of one limit. It is for all auctions, or for one issuer's."""

    label: str
    limit: Decimal
    used: Decimal
    issuer_id: int | None = None

    @property
    def left(self) -> Decimal:
        return max(Decimal("0.00"), self.limit - self.used)


def own_limits(user: User) -> FirmLimits:
    """Returns the firm's limits. Until it sets any they are all None."""
    if not (user.may_view or user.is_administrator):
        raise Http404
    stored = FirmLimits.objects.filter(organisation_id=user.organisation_id).first()
    return stored or FirmLimits(organisation_id=user.organisation_id)


def limitable_users(user: User, limits: FirmLimits) -> QuerySet[User]:
    """Returns the firm's users who may enter bids, and any other that still has a limit of its own."""
    entering = dealers(user.organisation_id, Permission.ENTER).values("id")
    return User.objects.filter(Q(id__in=entering) | Q(id__in=list(limits.by_user))).order_by("name", "id")


def limitable_issuers(user: User, limits: FirmLimits) -> QuerySet[Organisation]:
    """Returns the issuers that have the firm in a syndicate, that have invited it, or that have a limit already."""
    invitations = Invitee.objects.filter(organisation_id=user.organisation_id, auction__published_at__isnull=False)
    has_invited = Q(id__in=invitations.values("auction__issuer"))
    has_syndicate = Q(id__in=Programme.objects.filter(syndicate=user.organisation_id).values("issuer"))
    return Organisation.objects.filter(has_invited | has_syndicate | Q(id__in=list(limits.by_issuer)))


def list_rooms(user: User, limits: FirmLimits, issuer_ids: Collection[int], now: datetime) -> list[Room]:
    """Returns each bound on what this user can send now. `take_bids` has the last word, under its locks."""
    rooms = []
    if credit := own_credit(user):
        rooms.append(Room(_("Credit line"), credit.limit, credit.used))
    own_limit = _choose(limits.by_user, user.id, limits.per_user_day) if user.may_enter else None
    if limits.per_day is not None or own_limit is not None:
        today = Turnover.objects.filter(organisation_id=user.organisation_id, day=day_of(now), is_rehearsal=False)
        by_user = dict(today.values_list("user_id").annotate(Sum("amount")))
        if limits.per_day is not None:
            rooms.append(Room(_("The firm's day"), limits.per_day, sum(by_user.values(), Decimal(0))))
        if own_limit is not None:
            rooms.append(Room(_("Your day"), own_limit, by_user.get(user.id, Decimal(0))))
    if limits.per_issuer is not None or limits.by_issuer:
        by_issuer = _sum_by_issuer(user, now)
        for issuer in Organisation.objects.filter(id__in=issuer_ids):
            if (limit := _choose(limits.by_issuer, issuer.id, limits.per_issuer)) is not None:
                label = _("Issuer %(code)s") % {"code": issuer.code}
                rooms.append(Room(label, limit, by_issuer.get(issuer.id, Decimal(0)), issuer.id))
    return rooms


def _choose(special: dict[str, str], holder_id: int, usual: Decimal | None) -> Decimal | None:
    return Decimal(special[str(holder_id)]) if str(holder_id) in special else usual


def _sum_by_issuer(user: User, now: datetime) -> dict[int, Decimal]:
    uses = CreditUse.objects.filter(Q(until=None) | Q(until__gt=now), organisation_id=user.organisation_id)
    by_auction = dict(uses.values_list("auction_id", "amount"))
    sums: dict[int, Decimal] = {}
    for auction_id, issuer_id in Auction.objects.filter(id__in=by_auction).values_list("id", "issuer"):
        sums[issuer_id] = sums.get(issuer_id, Decimal(0)) + by_auction[auction_id]
    return sums
