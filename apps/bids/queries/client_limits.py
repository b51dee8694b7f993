"""Checks a set of bids against the limits of the clients that it names."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from django.conf import settings
from django.db.models import Count
from django.utils.module_loading import import_string

from apps.bids.models import Bid
from apps.bids.queries.seats import Seat
from apps.bids.rules.client_limits import Exposure, Limit, find_breach
from apps.bids.rules.entry import Label, Offer, exposure
from apps.clients.models import ClientLimit, RegisteredClient
from apps.convocatorias.models import LIVE, Auction
from apps.core.money import pesos
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _

_BY_ISSUER = _("The bids of %(client)s add up to %(needed)s, and its limit for this issuer has %(left)s left.")
_BY_RATING = _("The bids of %(client)s add up to %(needed)s, and its limit for this rating has %(left)s left.")


def list_limited(seat: Seat, labels: Sequence[Label]) -> set[int]:
    """Returns those of a set's clients that have limits. A rehearsal binds nobody, so none has any in it."""
    named = {label.client_id for label in labels if label.client_id}
    if seat.is_rehearsal or not named:
        return set()
    return set(ClientLimit.objects.filter(client__in=named).values_list("client", flat=True))


def find_problems(seat: Seat, offers: Sequence[Offer], labels: Sequence[Label]) -> list[Problem]:
    """Returns a problem for each client that the set would take past a limit. It is final under their locks."""
    limited = list_limited(seat, labels)
    if not limited:
        return []
    wanted: dict[int, Decimal] = defaultdict(Decimal)
    for offer, label in zip(offers, labels, strict=True):
        if label.client_id in limited:
            wanted[label.client_id] += seat.value_offer(offer)
    auction = Auction.objects.defer("terms").get(id=seat.auction_id)
    held = _list_exposures(limited)
    problems = []
    for client in RegisteredClient.objects.filter(id__in=limited).prefetch_related("limits").order_by("id"):
        limits = [Limit(limit.issuer_id, limit.band, limit.amount) for limit in client.limits.all()]
        added = Exposure(auction.issuer_id, auction.rating_band, wanted[client.id])
        if breach := find_breach(limits, held[client.id], added):
            params = {"client": client.name, "needed": pesos(added.amount), "left": pesos(breach.room)}
            problems.append(
                Problem("limit_exceeded", _BY_RATING if breach.limit.band else _BY_ISSUER, "client", params)
            )
    return problems


def _list_exposures(client_ids: Collection[int]) -> dict[int, list[Exposure]]:
    """Returns each client's live bids and unsettled awards.

    The bids are read first, so that an auction that is decided meanwhile is counted twice and never left out.
    """
    auctions = Auction.objects.filter(state__in=LIVE, is_rehearsal=False).defer("terms").in_bulk()
    standing = Bid.objects.filter(registered_client__in=client_ids, auction__in=auctions, strike=None)
    sizes = standing.values_list("registered_client", "auction", "titles", "percent").annotate(Count("id"))
    amounts = []
    for client_id, auction_id, titles, percent, count in sizes:
        auction = auctions[auction_id]
        hundreds = count * exposure([Offer(titles, percent, 0)], auction.maximum)
        amounts.append((client_id, auction, hundreds * auction.sizing.credit_per_hundred))
    amounts += import_string(settings.UNSETTLED_CLIENT_AWARDS)(client_ids)
    exposures = defaultdict(list)
    for client_id, auction, amount in amounts:
        exposures[client_id].append(Exposure(auction.issuer_id, auction.rating_band, amount))
    return exposures
