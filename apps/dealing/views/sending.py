"""The one review before a pad's orders go, for one auction or for all."""

from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.bids.queries.review import review
from apps.bids.rules import guards
from apps.bids.rules.guards import RETYPED, Assent
from apps.bids.services import intake
from apps.bids.views.review import Retyped, summarise
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock, lookups
from apps.core.forms import new_key
from apps.core.refusals import Forbidden, Refusal
from apps.dealing.queries import orders
from apps.dealing.queries.checks import CheckedOrder
from apps.dealing.queries.plans import plan_sets
from apps.dealing.services.sending import Consent, send_orders
from apps.participants.access import dealer
from apps.participants.models import User


class Pick(NamedTuple):
    """What the review shows of an order beside its bid, and the value that sends it."""

    value: str
    contract: str
    is_new_client: bool
    colleague: str


def send(request: HttpRequest) -> HttpResponse:
    user = dealer(request)
    intake.require_entering(user)
    auction_id = lookups.number(request.GET.get("auction", ""))
    auction = None if auction_id is None else auctions.open_to_bidder(user, auction_id)
    back = reverse("bid", args=[auction.id]) if auction else reverse("pad")
    if request.method != "POST":
        return _review(request, auction, back)
    stamps = _read_stamps(request)
    # With an order left out, the totals are no longer those that were reviewed.
    if str(len(stamps)) != request.POST.get("reviewed"):
        return _review(request, auction, back, chosen=list(stamps))
    assents = _read_assents(request)
    if retype_errors := _check_retyped(user, list(stamps), assents):
        return _review(request, auction, back, chosen=list(stamps), retype_errors=retype_errors)
    try:
        consent = Consent(stamps, assents, Assent(retyped={}))
        dispatch = send_orders(by=user, consent=consent, origin=intake.BY_PAGE, key=request.POST.get("key", ""))
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect(back)
    return redirect(f"{back}?sent={dispatch.id}")


def _read_stamps(request: HttpRequest) -> dict[int, str | None]:
    picks = [value.partition(":") for value in request.POST.getlist("order")]
    return {order_id: stamp for number, _colon, stamp in picks if (order_id := lookups.number(number))}


def _read_assents(request: HttpRequest) -> dict[int, Assent]:
    """Returns the figures that were typed again. Each field's name ends with its auction."""
    retyped: dict[int, dict[str, str]] = {}
    for name, text in request.POST.dict().items():
        doubt, _at, auction = name.partition("@")
        if doubt.startswith(RETYPED) and (auction_id := lookups.number(auction)):
            retyped.setdefault(auction_id, {})[doubt] = text
    return {auction_id: Assent(retyped=typed) for auction_id, typed in retyped.items()}


def _check_retyped(user: User, chosen: list[int], assents: dict[int, Assent]) -> dict[int, dict[str, str]]:
    """Returns by auction what is wrong with the figures that the review asked for, so that no set goes meanwhile."""
    if not assents:
        return {}
    errors: dict[int, dict[str, str]] = {}
    for planned in plan_sets(user, clock.now(), chosen=chosen):
        assent = assents.get(planned.auction.id)
        if assent and not planned.obstacles:
            doubts = review(planned.seat, planned.offers).list_doubts()
            for problem in guards.check_retyped(doubts, assent.retyped or {}, planned.auction.amount_unit):
                errors.setdefault(planned.auction.id, {})[problem.attr or ""] = problem.detail(_)
    return errors


def _review(
    request: HttpRequest,
    auction: Auction | None,
    back: str,
    *,
    chosen: list[int] | None = None,
    retype_errors: dict[int, dict[str, str]] | None = None,
) -> HttpResponse:
    user = dealer(request)
    now = clock.now()
    planned = plan_sets(user, now, auction=auction, chosen=chosen)
    ready = [one for one in planned if not one.obstacles]
    if not ready:
        for one in planned:
            messages.error(request, f"{one.auction}: {' '.join(problem.detail(_) for problem in one.obstacles)}")
        if not planned:
            messages.warning(request, _("There is no order to send."))
        return redirect(back)
    assents = _read_assents(request)
    sets = []
    for one in ready:
        typed = assents.get(one.auction.id, Assent()).retyped or {}
        retyped = Retyped(typed, (retype_errors or {}).get(one.auction.id, {}), f"@{one.auction.id}")
        summary = summarise(one.auction, one.seat, one.offers, [each.order.reference for each in one.orders], retyped)
        rows = list(zip(summary.lines, [_describe_pick(user, each) for each in one.orders], strict=True))
        shown = {"planned": one, "summary": summary, "rows": rows, "rate_kind": wording.rate_kind(one.auction)}
        sets.append(shown | frame.standing(one.auction, now))
    context = {
        "now": now,
        "sets": sets,
        "left_out": [(one, [problem.detail(_) for problem in one.obstacles]) for one in planned if one.obstacles],
        "unrouted": 0 if auction else orders.unsent(user).filter(auction=None).count(),
        "count": sum(len(one.orders) for one in ready),
        "value": sum(one.value for one in ready),
        "is_narrowed": chosen is not None and not retype_errors,
        "back": back,
        "key": new_key(),
    }
    return render(request, "dealing/review.html", context)


def _describe_pick(user: User, checked: CheckedOrder) -> Pick:
    order = checked.order
    colleague = "" if order.taken_by_id == user.id else order.taken_by.name
    contract = checked.client.contract if checked.client else ""
    return Pick(f"{order.id}:{order.stamp}", contract, checked.is_new_client, colleague)
