"""The trading screen."""

from collections.abc import Callable
from contextlib import suppress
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
from apps.core import clock, numbers
from apps.core.calendar import day_of
from apps.core.forms import posted, showing_refusals
from apps.core.money import centavos, pesos, scaled
from apps.core.pages import form_page, next_url, page_of
from apps.core.refusals import Conflict, Refusal
from apps.core.templatetags.figures import NONE
from apps.custody.queries.notes import Pricing
from apps.exchange import charts, topics, wording
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import ticket as forms
from apps.exchange.forms.history import OwnFilter
from apps.exchange.models import WORKING, Listing, Order, Side, Status
from apps.exchange.queries import health, market, supervision, timetable
from apps.exchange.queries import orders as queries
from apps.exchange.queries.market import WATCHERS, Board
from apps.exchange.services import orders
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


def _own(user: User) -> dict[str, Any]:
    mine = queries.orders(user)
    return {
        "working": mine.filter(status__in=WORKING)[:50],
        "finished": mine.exclude(status__in=WORKING)[:5],
        "fills": [fill for trade in queries.own_trades(user)[:SHOWN] for fill in queries.fills_of(user, trade)],
    }


def _report(request: HttpRequest, command_id: int, done: Callable[[], str]) -> None:
    if queries.is_answered(command_id):
        messages.success(request, done())
    else:
        messages.warning(request, _("Sent, and waiting for the exchange. Its state will show among your orders."))


def _outcome(order: Order) -> str:
    figures = {"id": order.id, "filled": f"{order.filled:,}", "open": f"{order.open_qty:,}"}
    text = _("Order %(id)s: %(filled)s filled, %(open)s in the book.") % figures
    return f"{text} {_(order.why)}." if order.status == Status.CANCELLED else text


def _yield_facts(pricing: Pricing, price: Decimal, qty: int) -> list[tuple[str, str]]:
    rate = pricing.yield_at(price)
    accrued = NONE if pricing.obstacle else pesos(scaled(centavos(qty * pricing.exact_accrued), 2))
    return [(_("Yield"), NONE if rate is None else f"{rate}%"), (_("Accrued interest"), accrued)]


def yield_hint(request: HttpRequest, listing_id: int) -> HttpResponse:
    """The line under a CEBUR's price, as it is typed."""
    pricing, facts = market.pricing(market.listing(caller(request), listing_id), clock.today()), []
    with suppress(Refusal):
        price, qty = numbers.read_price(request.GET.get("price", "")), request.GET.get("qty", "")
        facts = _yield_facts(pricing, price, numbers.read_quantity(qty or "0"))[: 2 if qty else 1] if pricing else []
    return HttpResponse(
        " · ".join(f"{label}: {value}" for label, value in facts), content_type="text/plain; charset=utf-8"
    )


def _review(listing: Listing, form: forms.TicketForm, pricing: Pricing | None) -> dict[str, Any]:
    ticket, quote = form.ticket(), Board.of(listing).quote
    price = ticket.limit or ticket.price or (Decimal(quote["last"]) if quote else None)
    low, high = (quote.get(name) and Decimal(quote[name]) for name in ("low_limit", "high_limit"))
    value = [(_("Approximate value"), pesos(price * ticket.qty))] if price else []
    value += _yield_facts(pricing, price, ticket.qty) if pricing and price else []
    return {
        "ticket": ticket,
        "side": Side(ticket.side).label,
        "facts": [(_("Venue"), listing.venue.code), *form.facts(), *value],
        "is_far": bool(price and ((low and price < low) or (high and price > high))),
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
                    _report(request, sent, lambda: _outcome(queries.order(user, sent)))
                    return redirect("trade", listing.id)
                except Conflict:
                    form.renew_key()
                    raise
            orders.check(by=user, listing=listing, ticket=form.ticket())
            review = _review(listing, form, pricing)
    board, rules = Board.of(listing), market.rules_of(listing)
    bell = cache(lambda: timetable.next_bell(listing.venue, now))
    points = list(market.minutes(listing, day_of(now)).values_list("at", "price"))
    context = {
        "now": now,
        "board": board,
        "pricing": pricing,
        "suspensions": supervision.standing(user, listing),
        "calls": timetable.calls_ahead(user, now).filter(listing=listing),
        "under_review": reviews.under_review(listing, now).count(),
        # Read only if drawn, which in a refresh of an open market they are not.
        "bell": bell,
        "rules": lambda: wording.ticket_facts(bell(), rules, market.limits_of(listing)),
        "sells_short": rules.given.short_sales != "none",
        "boards": [Board.of(one) for one in market.listed(user)],
        "trades": market.trades(listing)[:SHOWN],
        "chart": board.quote and charts.intraday(points, reference=Decimal(board.quote["reference"]), now=now),
        "is_unattended": listing.partition_id in health.unattended(),
        "may_trade": market.membership(user, listing.venue_id) is not None and not listing.is_delisted,
        "form": form,
        "layout": forms.layout(),
        "review": review,
        **(_own(user) if user.role == Role.TRADER else {}),
    }
    return render(request, "exchange/screen.html", context)


def amend(request: HttpRequest, order_id: int) -> HttpResponse:
    user = caller(request)
    order = queries.order(user, order_id)
    form, back = (
        forms.AmendForm(posted(request), order=order, now=clock.now()),
        reverse("trade", args=[order.listing_id]),
    )
    if not form.is_bound and order.status not in WORKING:
        messages.warning(request, _(REFUSALS["unknown_order"]))
        return redirect(back)
    if form.is_valid():
        with showing_refusals(form):
            key = form.cleaned_data["key"]
            form.renew_key()
            sent = orders.amend(by=user, order=order, changes=form.changes(), key=key)
            _report(request, sent, lambda: _outcome(queries.order(user, order.id)))
            return redirect(back)
    title = _("Amend order %(id)s") % {"id": order.id}
    intro = f"{order.listing} · {order.get_side_display()} · {order.get_type_display()}. "
    intro += _("Only a smaller quantity or minimum keeps its place in the queue.")
    return form_page(request, form, title=title, intro=intro, submit=_("Amend"), back=back)


@require_POST
def cancel(request: HttpRequest, order_id: int) -> HttpResponse:
    """Its key is the order and the page, so a double click cancels once."""
    user = caller(request)
    order = queries.order(user, order_id)
    try:
        sent = orders.cancel(by=user, order=order, key=f"cancel-{order.id}-{request.POST.get('key', '')}")
        _report(request, sent, lambda: _outcome(queries.order(user, order.id)))
    except Conflict as refusal:
        messages.error(request, refusal.detail(_))
    return redirect(next_url(request))


def history(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    (form := OwnFilter(request.GET)).is_valid()
    if request.GET.get("show") != "fills":
        orders_found = page_of(request, queries.matching(queries.orders(user), **form.cleaned_data))
        return render(request, "exchange/orders.html", {"form": form, "page": orders_found, "now": clock.now()})
    page = page_of(request, queries.matching(queries.own_trades(user), **form.cleaned_data))
    fills = [fill for trade in page for fill in queries.fills_of(user, trade)]
    return render(request, "exchange/orders.html", {"form": form, "page": page, "fills": fills, "shows_fills": True})
