"""A member assigns its titles, and the coordinator sees who pays what."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.awards.queries import clients as queries
from apps.awards.queries import results
from apps.awards.rules.clients import Part
from apps.awards.services import clients
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock, numbers
from apps.core.forms import new_key
from apps.core.pages import page_of
from apps.core.refusals import Refusal
from apps.participants.access import caller


@dataclass
class Row:
    client: str = ""
    amount: str = ""
    price: str = ""
    error: str = ""


def _typed(request: HttpRequest) -> list[Row]:
    cells = zip_longest(*(request.POST.getlist(name) for name in ("client", "amount", "price")), fillvalue="")
    return [Row(client, amount, price) for client, amount, price in cells if (client + amount).strip()]


def _parts(rows: list[Row], prices: dict[str, Decimal]) -> list[Part]:
    parts = []
    for row in rows:
        try:
            parts.append(Part(row.client, numbers.read_amount(row.amount), prices.get(row.price)))
        except Refusal as refusal:
            row.error = refusal.detail(_)
    return parts


def assign(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    holdings, errors = queries.own_holdings(user, auction), []
    prices = {f"{pool.price:.{auction.price_decimals}f}": pool.price for pool in holdings.pools}
    current = holdings.assigned or holdings.pools
    rows = [Row(one.client, f"{one.amount:,.0f}", f"{one.price:.{auction.price_decimals}f}") for one in current]
    if request.method == "POST":
        rows = _typed(request)
        try:
            if len(parts := _parts(rows, prices)) == len(rows):
                clients.assign(by=user, auction=auction, parts=parts, key=request.POST.get("key", ""))
                messages.success(request, _("Assigned. The coordinator's settlement list shows it."))
                return redirect("clients", auction.id)
        except Refusal as refusal:
            for problem in refusal.problems:
                if len(path := (problem.attr or "").split(".")) == 3:
                    rows[int(path[1])].error = problem.detail(_)
                else:
                    errors.append(problem.detail(_))
    return frame.page(
        request,
        auction,
        "awards/clients.html",
        holdings=holdings,
        rows=[*rows, Row()],
        prices=list(prices),
        errors=errors,
        may_change=clock.today() <= auction.settlement_date,
        key=new_key(),
    )


def settlement(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.published(caller(request), auction_id)
    payments, result = queries.settlement(caller(request), auction), results.decided(auction, caller(request))
    titles = sum(payment.holding.titles for payment in payments)
    cash = sum((payment.holding.cash for payment in payments), Decimal(0))
    page = page_of(request, payments, 200)
    return frame.page(request, auction, "awards/settlement.html", page=page, titles=titles, cash=cash, result=result)
