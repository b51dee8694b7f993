"""The one way to a firm's pad."""

from collections.abc import Iterable
from datetime import date

from django.db.models import F, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.bids.models import Submission
from apps.convocatorias.models import LIVE, Auction
from apps.convocatorias.queries import auctions
from apps.core.calendar import at, end_of
from apps.dealing.models import UNSENT, OrderState, PadOrder
from apps.participants.models import User


def orders(user: User) -> QuerySet[PadOrder]:
    if not user.may_view:
        raise Http404
    return PadOrder.objects.filter(organisation_id=user.organisation_id)


def with_state(rows: QuerySet[PadOrder]) -> QuerySet[PadOrder]:
    """Adds all that an order's cells and state are read from."""
    related = rows.select_related("auction", "held", "registered_client", "taken_by")
    return related.defer("auction__terms", "held__bids", "held__evidence", "held__warnings")


def order(user: User, order_id: int) -> PadOrder:
    return get_object_or_404(with_state(orders(user)), id=order_id)


def unsent(user: User) -> QuerySet[PadOrder]:
    """Returns those that might yet be sent, with what closes next first. A suspension reopens a closed auction."""
    rows = orders(user).filter(UNSENT, Q(auction=None) | Q(auction__state__in=LIVE))
    return rows.order_by(F("auction__closes_at").asc(nulls_first=True), "auction_id", "id")


def taken_on(user: User, day: date) -> QuerySet[PadOrder]:
    return orders(user).filter(called_at__gte=at(day, 0), called_at__lt=end_of(day)).order_by("-id")


def past_on(user: User, day: date) -> QuerySet[PadOrder]:
    """Returns those of a day that have left the pad. One that was discarded before it was valid is of no interest."""
    return taken_on(user, day).exclude(id__in=unsent(user).values("id")).exclude(is_discarded=True, value=0)


def live_auctions(user: User) -> list[Auction]:
    rows = auctions.auctions(user).filter(state__in=LIVE).select_related(None).select_related("issuer")
    return list(rows.defer("terms").order_by("closes_at", "id"))


def find_folios(listed: Iterable[PadOrder]) -> dict[int, int]:
    """Returns the folio of each order that was sent, by its id."""
    sent = [order for order in listed if order.state == OrderState.SENT]
    firsts = dict(Submission.objects.filter(id__in={order.set_id for order in sent}).values_list("id", "first_folio"))
    return {order.id: firsts[order.set_id] + (order.place or 0) for order in sent if order.set_id}
