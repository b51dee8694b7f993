"""The trading screen."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.clearing.queries import reviews
from apps.core import clock, idempotency, numbers
from apps.core.calendar import day_of
from apps.core.forms import posted, show_refusal, showing_refusals
from apps.core.money import pesos
from apps.core.pages import form_page, next_url, page_of
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.custody.queries.notes import Pricing
from apps.exchange import charts, topics, wording
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import ticket as forms
from apps.exchange.forms.history import OwnFilter
from apps.exchange.models import WORKING, Asked, Listing, Side, Status, Trade, VenueOrder
from apps.exchange.queries import health, market, supervision, timetable
from apps.exchange.queries import orders as queries
from apps.exchange.queries.market import WATCHERS, Board
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.services import late_answers, orders
from apps.notifications import live
from apps.participants.access import caller, viewer
from apps.participants.models import Role, User

SHOWN = 8


def index(request: HttpRequest) -> HttpResponse:
    if first := market.listed(user := viewer(request, *WATCHERS)).order_by("id").first():
        return redirect("trade", first.id)
    if user.role == Role.OPERATOR:
        return redirect("venues")
    detail = _("No instrument is listed on a venue of yours yet. The operator sets up venues and their members.")
    return render(request, "core/problem.html", {"title": _("The market"), "detail": detail})


def stream(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *WATCHERS)
    venues = [topics.venue(one.id) for one in market.venues(user)]
    return live.stream(topics.SUPERVISION, topics.member(user.organisation_id), *venues)


def _list_fills(user: User, trades: Sequence[Trade], now: datetime) -> dict[str, Any]:
    recourses = reviews.find_recourses(trades, user.organisation_id, now)
    return {"fills": [(fill, recourses.get(trade.id)) for trade in trades for fill in queries.fills_of(user, trade)]}


def _own(user: User, now: datetime) -> dict[str, Any]:
    return {
        "late_refusals": late_answers.describe_unread(user, now),
        "working": queries.orders_with_offers(user).filter(status__in=WORKING)[:50],
        "finished": queries.orders(user).exclude(status__in=WORKING)[:5],
        **_list_fills(user, list(queries.own_trades(user)[:SHOWN]), now),
    }


def _report(request: HttpRequest, command_id: int, order_id: int, asks: Asked | None = None) -> None:
    """Tells what came of a new order, or of what `asks` of an earlier one. It raises the engine's refusal."""
    user = caller(request)
    if queries.is_answered(command_id):
        messages.success(request, _outcome(queries.order(user, order_id)))
        return
    if asks:
        late_answers.await_answer(user, command_id, asks, order_id)
    messages.warning(request, _("Sent, and waiting for the exchange. Its state will show among your orders."))


def _outcome(order: VenueOrder) -> str:
    figures = {"id": order.id, "filled": f"{order.net_filled:,}", "open": f"{order.open_qty:,}"}
    text = _("Order %(id)s: %(filled)s filled, %(open)s in the book.") % figures
    return f"{text} {_(order.why)}." if order.net_status == Status.CANCELLED else text


def yield_hint(request: HttpRequest, listing_id: int) -> HttpResponse:
    """The line under a CEBUR's price, as it is typed."""
    pricing, facts = market.pricing(market.listing(caller(request), listing_id), clock.today()), []
    with suppress(Refusal):
        price, qty = numbers.read_price(request.GET.get("price", "")), request.GET.get("qty", "")
        facts = (
            wording.yield_facts(pricing, price, numbers.read_quantity(qty or "0"))[: 2 if qty else 1] if pricing else []
        )
    return HttpResponse(
        " · ".join(f"{label}: {value}" for label, value in facts), content_type="text/plain; charset=utf-8"
    )


def _review(listing: Listing, form: forms.TicketForm, pricing: Pricing | None) -> dict[str, Any]:
    ticket, board = form.ticket(), Board.of(listing)
    price = ticket.limit or ticket.price or board.last
    value = [(_("Approximate value"), pesos(price * ticket.qty))] if price else []
    value += wording.yield_facts(pricing, price, ticket.qty) if pricing and price else []
    return {
        "ticket": ticket,
        "side": Side(ticket.side).label,
        "facts": [(_("Venue"), listing.venue.code), *form.facts(), *value],
        "is_far": bool(price and not board.is_in_range(price)),
    }


def screen(request: HttpRequest, listing_id: int) -> HttpResponse:
    user, now, step = viewer(request, *WATCHERS), clock.now(), request.POST.get("step", "review")
    listing, review = market.listing(user, listing_id), None
    form, pricing = forms.TicketForm(posted(request), now=now), market.pricing(listing, day_of(now))
    if step != "edit" and form.is_valid():
        with showing_refusals(form):
            if step == "send":
                try:
                    sent = orders.place(by=user, listing=listing, ticket=form.ticket(), key=form.cleaned_data["key"])
                    _report(request, sent, sent)
                    return redirect("trade", listing.id)
                except Conflict:
                    form.renew_key()
                    raise
            orders.check(by=user, listing=listing, ticket=form.ticket())
            review = _review(listing, form, pricing)
    board, rules = Board.of(listing), market.rules_of(listing)
    bell = cache(lambda: timetable.next_bell(listing.venue, now))
    points = list(market.minutes(listing, day_of(now)).values_list("at", "price"))
    member = market.membership(user, listing.venue_id)
    context = {
        "now": now,
        "adjustment": market.find_adjustment(listing, day_of(now)),
        "board": board,
        "pricing": pricing,
        "suspensions": supervision.standing(user, listing),
        "calls": timetable.list_calls_to_show(user, now, listing),
        "under_review": reviews.under_review(listing, now).count(),
        # Read only if drawn, which in a refresh of an open market they are not.
        "bell": bell,
        "rules": lambda: wording.ticket_facts(bell(), rules, market.limits_of(listing)),
        "sells_short": rules.given.short_sales != "none",
        "boards": [Board.of(one) for one in market.listed(user)],
        "trades": market.trades(listing)[:SHOWN],
        "chart": board.quote and charts.intraday(points, reference=Decimal(board.quote["reference"]), now=now),
        "is_unattended": listing.partition_id in health.unattended(),
        "may_trade": member is not None and not member.is_suspended and not listing.is_delisted,
        "form": form,
        "layout": forms.layout(),
        "review": review,
        **(_own(user, now) if user.role == Role.TRADER else {}),
    }
    return render(request, "exchange/screen.html", context)


def _make_amendment_key(request: HttpRequest) -> str:
    """A form that is sent again as it was has the same key, and one that was edited after Back has another."""
    typed = sorted(item for item in request.POST.items() if item[0] != "csrfmiddlewaretoken")
    return f"amend-{idempotency.fingerprint(request.path, typed)}"


def _send_amendment(request: HttpRequest, form: forms.AmendForm) -> bool:
    """Sends a valid form, or finds its first answer if it was sent before. Returns whether it did either."""
    user, order, key = caller(request), form.order, _make_amendment_key(request)
    sent = find_first_answer(user, key)
    if sent is None and form.is_valid():
        sent = orders.amend(by=user, order=order, changes=form.changes(), key=key, seen=form.list_seen())
    if sent is not None:
        _report(request, sent, order.id, Asked.AMENDMENT)
    return sent is not None


def amend(request: HttpRequest, order_id: int) -> HttpResponse:
    user, now = caller(request), clock.now()
    order = queries.order(user, order_id)
    form = forms.AmendForm(posted(request), order=order, now=now)
    back = reverse("trade", args=[order.listing_id])
    try:
        if form.is_bound and _send_amendment(request, form):
            return redirect(back)
    except Forbidden:
        raise
    except Refusal as refusal:
        # The order may have moved while the amendment waited for the engine. If so, a new form says how.
        order = queries.order(user, order_id)
        form = forms.AmendForm(request.POST, order=order, now=now)
        if form.is_valid() or refusal.code != "changed_meanwhile":
            show_refusal(form, refusal)
        form.renew_key()
    if not order.is_working:
        messages.warning(request, f"{_(REFUSALS['unknown_order'])} {_outcome(order)}")
        return redirect(back)
    title = _("Amend order %(id)s") % {"id": order.id}
    intro = f"{order.listing} · {order.get_side_display()} · {order.get_type_display()}. {_outcome(order)} "
    intro += _("Only a smaller quantity or minimum keeps its place in the queue.")
    return form_page(request, form, title=title, intro=intro, submit=_("Amend"), back=back)


@require_POST
def cancel(request: HttpRequest, order_id: int) -> HttpResponse:
    """Its key is the order and the page, so a double click cancels once."""
    user = caller(request)
    order = queries.order(user, order_id)
    try:
        sent = orders.cancel(by=user, order=order, key=f"cancel-{order.id}-{request.POST.get('key', '')}")
        _report(request, sent, order.id, Asked.CANCELLATION)
    except Conflict as refusal:
        messages.error(request, refusal.detail(_))
    return redirect(next_url(request))


def history(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    (form := OwnFilter(request.GET)).is_valid()
    if request.GET.get("show") != "fills":
        orders_found = page_of(request, queries.matching(queries.orders_with_offers(user), **form.cleaned_data))
        return render(request, "exchange/orders.html", {"form": form, "page": orders_found, "now": clock.now()})
    page = page_of(request, queries.matching(queries.own_trades(user), **form.cleaned_data))
    context = {"form": form, "page": page, "shows_fills": True, **_list_fills(user, list(page), clock.now())}
    return render(request, "exchange/orders.html", context)
