"""A member assigns its titles, and the coordinator sees who pays what."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.awards.near_matches import NearMatches
from apps.awards.queries import clients as queries
from apps.awards.rules import pasted_split
from apps.awards.rules.clients import Part
from apps.awards.services import clients
from apps.awards.tables.bids import HoldingTable
from apps.bids.rules.udis import read_amount_in
from apps.clients.queries import list_labels
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import lookups, numbers
from apps.core.forms import new_key
from apps.core.pages import later
from apps.core.paging import page_of
from apps.core.pasting import Paste
from apps.core.refusals import Refusal
from apps.core.sheets.pasted import Line, can_read
from apps.participants.access import caller, require


@dataclass
class Row:
    client: str = ""
    amount: str = ""
    price: str = ""
    error: str = ""
    price_error: str = ""


def _spell_prices(auction: Auction, holdings: queries.Holdings) -> dict[str, Decimal]:
    return {f"{pool.price:.{auction.price_decimals}f}": pool.price for pool in holdings.pools}


def _is_filled(line: Line) -> bool:
    return bool(line["client"] or line["amount"])


def _take_rows(paste: Paste, prices: dict[str, Decimal], errors: list[str]) -> list[Row]:
    """Returns what was typed and pasted. A price is spelled as the page's list spells it."""
    try:
        if paste.text:
            paste.place(pasted_split.list_readings(paste.text, first_column=paste.column, prices=prices.values()))
    except Refusal as refusal:
        errors += [problem.detail(_) for problem in refusal.problems]
    spellings = {price: text for text, price in prices.items()}
    rows = [Row(line["client"], line["amount"], line["price"]) for line in paste.keep_filled(_is_filled)]
    for row in rows:
        if not row.price and len(prices) == 1:
            [row.price] = prices
        elif can_read(numbers.read_price, row.price):
            row.price = spellings.get(numbers.read_price(row.price), row.price)
        if row.price not in prices:
            row.price_error = _("Give one of the prices at which you won.")
    return rows


def _read_parts(rows: list[Row], prices: dict[str, Decimal], currency: str, matches: NearMatches) -> list[Part]:
    parts = []
    for row in rows:
        try:
            amount = read_amount_in(row.amount, currency)
        except Refusal as refusal:
            row.error = refusal.detail(_)
            continue
        if row.price in prices:
            parts.append(Part(row.client, amount, prices[row.price], matches.find_picked(row.client)))
    return parts


def _save(
    request: HttpRequest,
    auction: Auction,
    rows: list[Row],
    *,
    holdings: queries.Holdings,
    matches: NearMatches,
    errors: list[str],
) -> bool:
    """Assigns the rows. If it cannot, it writes why beside each row or into `errors`, or asks, and returns False."""
    user = caller(request)
    parts = _read_parts(rows, _spell_prices(auction, holdings), auction.currency, matches)
    settled_names = {line.client.label for line in holdings.assigned if line.client.id}
    try:
        matches.ask(user.organisation_id, (row.client for row in rows if row.client not in settled_names))
        if len(parts) < len(rows) or matches.is_waiting:
            return False
        clients.assign(
            by=user,
            auction=auction,
            parts=parts,
            key=request.POST.get("key", ""),
            version=lookups.number(request.POST.get("version", "")),
            registers_names=True,
        )
    except Refusal as refusal:
        for problem in refusal.problems:
            match (problem.attr or "").split("."):
                case [_list, row_number, _field]:
                    rows[int(row_number)].error = problem.detail(_)
                case _:
                    errors.append(problem.detail(_))
        return False
    return True


def assign(request: HttpRequest, auction_id: int) -> HttpResponse:
    """Runs the grid of clients. Its rows are no Django form, so it does not go through `take_step`."""
    user = caller(request)
    auction = auctions.issue(user, auction_id)
    # Read before the holdings, so that it is never newer than what the page shows.
    version: int | None = queries.find_split_version(auction, user.organisation_id)
    holdings = queries.own_holdings(user, auction)
    errors: list[str] = []
    prices = _spell_prices(auction, holdings)
    matches = NearMatches(request.POST)
    paste = Paste(request.POST, pasted_split.GRID)
    if request.method == "POST":
        require(user.may_enter)
        rows = _take_rows(paste, prices, errors)
        if not paste.is_posted and _save(request, auction, rows, holdings=holdings, matches=matches, errors=errors):
            messages.success(request, _("Assigned. The coordinator's settlement list shows it."))
            return redirect("clients", auction.id)
        if not errors:
            # A paste or a question draws the form again, and its user has not been told of any change.
            version = lookups.number(request.POST.get("version", ""))
    else:
        current = holdings.assigned or holdings.pools
        rows = [
            Row(one.client.label, f"{one.amount:,.0f}", f"{one.price:.{auction.price_decimals}f}") for one in current
        ]
    return frame.page(
        request,
        auction,
        "awards/clients.html",
        holdings=holdings,
        named=HoldingTable(request, holdings.named, auction),
        assigned=HoldingTable(request, holdings.assigned, auction, unnamed=_("Own account")),
        pools=HoldingTable(request, holdings.pools, auction, unnamed=_("Not assigned yet")),
        rows=[*rows, Row()],
        prices=list(prices),
        errors=errors,
        matches=matches,
        labels=later(list_labels, user.organisation_id),
        version=version,
        may_change=queries.may_change_clients(user, auction),
        key=new_key(),
        **paste.describe_readings([_("Client"), _("Amount"), _("Price")]),
    )


def settlement(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.issue(user, auction_id)
    if not queries.sees_settlement(user, auction):
        raise Http404
    return frame.page(request, auction, "awards/settlement.html", payments=later(_list_payments, request, auction))


def _list_payments(request: HttpRequest, auction: Auction) -> dict[str, Any]:
    """Returns one page of the payments, and the totals of them all."""
    payments = queries.settlement(caller(request), auction)
    return {
        "page": page_of(request, payments, 200),
        "titles": sum(payment.holding.titles for payment in payments),
        "cash": sum((payment.holding.cash for payment in payments), Decimal(0)),
    }
