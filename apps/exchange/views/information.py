"""What the exchange makes known: what is listed, on what rules, and what has traded."""

from datetime import date

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.clearing.queries import reviews
from apps.core import clock, downloads
from apps.core.calendar import day_of
from apps.custody.forms import ForwardPeriodForm
from apps.exchange import documents, wording
from apps.exchange.forms.history import TradeFilter
from apps.exchange.queries import market, prices, shorts, supervision, timetable
from apps.exchange.rules.parameters import spelt_out
from apps.exchange.tables.information import ClosingBookTable, ListedTable, PastTradeTable, ShortSaleTable
from apps.participants.access import caller


@login_not_required
def listed(request: HttpRequest) -> HttpResponse:
    return render(request, "exchange/listed.html", {"listings": ListedTable(request, market.public())})


def trading_rules(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    listing = market.listing(user, listing_id)
    rules = market.rules_of(listing)
    bell = timetable.next_bell(listing.venue, now)
    context = {
        "listing": listing,
        "bell": bell,
        "session": wording.session_facts(bell, rules),
        "hours": supervision.hours_ahead(user, day_of(now)).filter(venue=listing.venue, kind__in=("", listing.kind)),
        "parameters": wording.parameter_facts(spelt_out(rules)),
        "limits": wording.limit_facts(market.limits_of(listing)._asdict()),
        "changes": [(one, wording.limit_facts(one.limits)) for one in timetable.limit_changes(user, listing)],
    }
    return render(request, "exchange/rules.html", context)


def closing_books(request: HttpRequest, listing_id: int) -> HttpResponse:
    listing = market.listing(caller(request), listing_id)
    books = ClosingBookTable(request, market.closing_books(listing))
    context = {"listing": listing, "books": books, "now": clock.now()}
    return render(request, "exchange/closing_books.html", context)


def _read_period(request: HttpRequest) -> tuple[tuple[date, date], ForwardPeriodForm]:
    """Returns the period to list, and a form that shows either it or what was wrong with the one asked for."""
    form = ForwardPeriodForm(request.GET)
    is_valid = form.is_valid()
    first, last = prices.period(clock.today(), **form.cleaned_data)
    if is_valid:
        form = ForwardPeriodForm(initial={"first": first, "last": last})
    return (first, last), form


def daily_prices(request: HttpRequest, listing_id: int, extension: str = "") -> HttpResponse:
    listing = market.listing(caller(request), listing_id)
    period, form = _read_period(request)
    days = prices.days(listing, *period)
    if extension:
        return downloads.respond(documents.daily_prices(listing, days, downloads.require(extension)))
    return render(request, "exchange/prices.html", {"listing": listing, "days": days[::-1], "form": form})


def past_trades(request: HttpRequest, listing_id: int) -> HttpResponse:
    listing = market.listing(caller(request), listing_id)
    form = TradeFilter(request.GET)
    form.full_clean()
    trades = PastTradeTable(request, market.past_trades(listing, **form.cleaned_data))
    if form.has_changed():
        trades.when_empty = _("Nothing matches.")
    under_review = set(reviews.under_review(listing, clock.now()).values_list("id", flat=True))
    context = {"listing": listing, "form": form, "trades": trades, "under_review": under_review}
    return render(request, "exchange/trades.html", context)


def short_sales(request: HttpRequest, extension: str = "") -> HttpResponse:
    period, form = _read_period(request)
    rows = shorts.report(caller(request), *period)
    if extension:
        return downloads.respond(documents.short_sales(rows, downloads.require(extension)))
    return render(request, "exchange/short_sales.html", {"sales": ShortSaleTable(request, rows), "form": form})
