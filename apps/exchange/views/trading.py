"""The trading screen."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.clearing.queries import reviews
from apps.core import clock, idempotency, numbers
from apps.core.acting import Data, Facts, press, take_step
from apps.core.calendar import day_of
from apps.core.forms import posted
from apps.core.money import pesos
from apps.core.pages import form_page, later, next_url
from apps.core.paging import page_of
from apps.core.refusals import Conflict, Refusal
from apps.custody.queries.notes import Pricing
from apps.exchange import charts, topics, wording
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import ticket as forms
from apps.exchange.forms.history import OwnFilter
from apps.exchange.models import WORKING, Asked, Listing, Side, Status, Trade, VenueOrder
from apps.exchange.queries import health, market, rates, supervision, timetable
from apps.exchange.queries import orders as queries
from apps.exchange.queries.market import WATCHERS, Board
from apps.exchange.queries.orders import Fill
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.rules.rates import Rate
from apps.exchange.services import late_answers, orders
from apps.notifications import live
from apps.participants.access import caller, viewer
from apps.participants.models import Role, User

LATEST_TRADES = 8
MOST_WORKING_ORDERS = 50
LATEST_FINISHED_ORDERS = 5


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *WATCHERS)
    if first := market.listed(user).order_by("id").first():
        return redirect("trade", first.id)
    if user.role == Role.OPERATOR:
        return redirect("venues")
    detail = _("No instrument is listed on a venue of yours yet. The operator sets up venues and their members.")
    return render(request, "core/problem.html", {"title": _("The market"), "detail": detail})


def stream(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *WATCHERS)
    venues = [topics.venue(one.id) for one in market.venues(user)]
    return live.stream(topics.SUPERVISION, topics.member(user.organisation_id), *venues)


def _list_fills(user: User, trades: Sequence[Trade], now: datetime) -> list[tuple[Fill, reviews.Recourse | None]]:
    """Returns the user's side of each trade, with the grounds on which it may still ask to cancel it."""
    recourses = reviews.find_recourses(trades, user.organisation_id, now)
    return [(fill, recourses.get(trade.id)) for trade in trades for fill in queries.fills_of(user, trade)]


def _list_latest_orders(user: User) -> list[VenueOrder]:
    working = queries.orders_with_offers(user).filter(status__in=WORKING)[:MOST_WORKING_ORDERS]
    finished = queries.orders(user).exclude(status__in=WORKING)[:LATEST_FINISHED_ORDERS]
    return [*working, *finished]


def _report_outcome(request: HttpRequest, command_id: int, order_id: int, asks: Asked | None = None) -> None:
    """Tells what came of a new order, or of what `asks` of an earlier one. It raises the engine's refusal."""
    user = caller(request)
    if queries.is_answered(command_id):
        messages.success(request, _describe_outcome(queries.order(user, order_id)))
        return
    if asks:
        late_answers.await_answer(user, command_id, asks, order_id)
    messages.warning(request, _("Sent, and waiting for the exchange. Its state will show among your orders."))


def _describe_outcome(order: VenueOrder) -> str:
    figures = {"id": order.id, "filled": f"{order.net_filled:,}", "open": f"{order.open_qty:,}"}
    text = _("Order %(id)s: %(filled)s filled, %(open)s in the book.") % figures
    return f"{text} {_(order.why)}." if order.net_status == Status.CANCELLED else text


def _describe_typed(listing: Listing, pricing: Pricing, typed: QueryDict) -> Facts:
    """Returns what follows from a rate or a price, and from a quantity if there is one. Half a figure gives nothing."""
    try:
        qty = numbers.read_quantity(typed.get("qty") or "0")
        if rate := typed.get("rate", ""):
            price = rates.find_price(listing, Rate("rate", numbers.read_rate(rate)), typed.get("side", ""))
        else:
            price = numbers.read_price(typed.get("price", ""))
    except Refusal:
        return []
    if qty:
        return wording.cash_facts(pricing, price, qty)
    return [*wording.yield_facts(pricing, price), (_("Clean price"), wording.quoted_price(price, True))]


def yield_hint(request: HttpRequest, listing_id: int) -> HttpResponse:
    """Gives the line under a CEBUR's price and rate, as they are typed."""
    listing = market.listing(caller(request), listing_id)
    pricing = market.pricing(listing, clock.today())
    facts = _describe_typed(listing, pricing, request.GET) if pricing else []
    line = " · ".join(f"{label}: {value}" for label, value in facts)
    return HttpResponse(line, content_type="text/plain; charset=utf-8")


def _describe_review(listing: Listing, form: forms.TicketForm, now: datetime) -> Data:
    ticket = form.ticket()
    board = Board.of(listing)
    price = ticket.limit or ticket.price or board.last
    facts = [(_("Venue"), listing.venue.code), *form.facts()]
    if price and (pricing := market.pricing(listing, day_of(now))):
        facts += wording.cash_facts(pricing, price, ticket.qty)
    elif price:
        facts.append((_("Approximate value"), pesos(price * ticket.qty)))
    return {
        "ticket": ticket,
        "side": Side(ticket.side).label,
        "facts": facts,
        "is_far": bool(price and not board.is_in_range(price)),
    }


def _plot_prices(board: Board, now: datetime) -> Data | None:
    if not board.quote:
        return None
    points = list(market.minutes(board.listing, day_of(now)).values_list("at", "price"))
    return charts.intraday(points, reference=Decimal(board.quote["reference"]), now=now)


def _may_trade(user: User, listing: Listing) -> bool:
    member = market.membership(user, listing.venue_id)
    return member is not None and not member.is_suspended and not listing.is_delisted


def _describe_screen(user: User, listing: Listing, now: datetime) -> Data:
    """Returns what the screen shows. Whatever costs a query is read only if its panel is drawn."""
    today = day_of(now)
    board = Board.of(listing)
    rules = market.rules_of(listing)
    bell = later(timetable.next_bell, listing.venue, now)
    return {
        "now": now,
        "board": board,
        "bell": bell,
        "sells_short": rules.given.short_sales != "none",
        "pricing": later(market.pricing, listing, today),
        "boards": lambda: [Board.of(one) for one in market.listed(user)],
        "is_unattended": lambda: listing.partition_id in health.unattended(),
        "suspensions": supervision.standing(user, listing),
        "calls": later(timetable.list_calls_to_show, user, now, listing),
        "adjustment": later(market.find_adjustment, listing, today),
        "under_review": later(reviews.under_review(listing, now).count),
        "chart": later(_plot_prices, board, now),
        "trades": market.trades(listing)[:LATEST_TRADES],
        "may_trade": later(_may_trade, user, listing),
        "layout": forms.layout,
        "rules": lambda: wording.ticket_facts(bell(), rules, market.limits_of(listing)),
        "late_refusals": later(late_answers.describe_unread, user, now),
        "orders": later(_list_latest_orders, user),
        "fills": later(lambda: _list_fills(user, list(queries.own_trades(user)[:LATEST_TRADES]), now)),
    }


def screen(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = viewer(request, *WATCHERS)
    now = clock.now()
    listing = market.listing(user, listing_id)
    form = forms.OwnTicketForm(posted(request), listing=listing, now=now)

    def draw(review: Data | None = None) -> HttpResponse:
        context = _describe_screen(user, listing, now) | {"form": form, "review": review}
        return render(request, "exchange/screen.html", context)

    def show_review(_data: Data) -> HttpResponse:
        orders.check(by=user, listing=listing, ticket=form.ticket())
        return draw(_describe_review(listing, form, now))

    def send(data: Data) -> HttpResponse:
        sent = orders.place(by=user, listing=listing, ticket=form.ticket(), key=data["key"])
        _report_outcome(request, sent, sent)
        return redirect("trade", listing.id)

    return take_step(request, form, send, review=show_review) or draw()


def _make_amendment_key(request: HttpRequest) -> str:
    """A form that is sent again as it was has the same key, and one that was edited after Back has another."""
    typed = sorted(item for item in request.POST.items() if item[0] != "csrfmiddlewaretoken")
    return f"amend-{idempotency.fingerprint(request.path, typed)}"


def _report_if_resent(request: HttpRequest, order_id: int) -> bool:
    """Tells what came of this very form if it was sent before and not refused, and returns whether it was.

    Carrying an amendment out makes its form stale, so this comes before the form is checked.
    """
    sent = find_first_answer(caller(request), _make_amendment_key(request))
    if sent is None:
        return False
    try:
        _report_outcome(request, sent, order_id, Asked.AMENDMENT)
    except Conflict:
        return False
    return True


def _catch_up(request: HttpRequest, refused: forms.AmendForm, now: datetime) -> forms.AmendForm:
    """Returns the form to show after a refusal. If the order moved while it waited for the engine, it says how."""
    order = queries.order(caller(request), refused.order.id)
    fresh = forms.AmendForm(request.POST, order=order, now=now)
    if fresh.is_valid():
        refused.order = order
        return refused
    fresh.renew_key()
    return fresh


def amend(request: HttpRequest, order_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    order = queries.order(user, order_id)
    back = reverse("trade", args=[order.listing_id])
    if request.method == "POST" and _report_if_resent(request, order.id):
        return redirect(back)
    form = forms.AmendForm(posted(request), order=order, now=now)

    def send(_data: Data) -> HttpResponse:
        key = _make_amendment_key(request)
        sent = orders.amend(by=user, order=order, changes=form.changes(), key=key, seen=form.list_seen())
        _report_outcome(request, sent, order.id, Asked.AMENDMENT)
        return redirect(back)

    was_valid = form.is_valid()
    if response := take_step(request, form, send):
        return response
    if was_valid:
        form = _catch_up(request, form, now)
        order = form.order
    if not order.is_working:
        messages.warning(request, f"{_(REFUSALS['unknown_order'])} {_describe_outcome(order)}")
        return redirect(back)
    title = _("Amend order %(id)s") % {"id": order.id}
    intro = f"{order.listing} · {order.get_side_display()} · {order.get_type_display()}. {_describe_outcome(order)} "
    intro += _("Only a smaller quantity or minimum keeps its place in the queue.")
    return form_page(request, form, title=title, intro=intro, submit=_("Amend"), back=back)


@require_POST
def cancel(request: HttpRequest, order_id: int) -> HttpResponse:
    user = caller(request)
    order = queries.order(user, order_id)
    back = next_url(request)

    def send(key: str) -> HttpResponse:
        sent = orders.cancel(by=user, order=order, key=key)
        _report_outcome(request, sent, order.id, Asked.CANCELLATION)
        return redirect(back)

    return press(request, send, back)


def history(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    form = OwnFilter(request.GET)
    form.full_clean()
    if request.GET.get("show") == "fills":
        page = page_of(request, queries.matching(queries.own_trades(user), **form.cleaned_data))
        context = {"form": form, "page": page, "shows_fills": True, "fills": _list_fills(user, page, clock.now())}
    else:
        page = page_of(request, queries.matching(queries.orders_with_offers(user), **form.cleaned_data))
        context = {"form": form, "page": page, "now": clock.now()}
    return render(request, "exchange/orders.html", context)
