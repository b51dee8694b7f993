"""The grid of unsent orders, on the pad and on each auction's page."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib import messages
from django.forms.utils import flatatt
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.bids.rules.entry import MOST_IN_A_SET
from apps.clients.queries import list_labels
from apps.convocatorias import wording
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.core import clock, lookups
from apps.core.forms import new_key
from apps.core.pages import later
from apps.core.refusals import Forbidden, Refusal
from apps.dealing.posted import PostedGrid
from apps.dealing.queries import board, dispatches, orders, totals
from apps.dealing.queries.checks import CheckedOrder, check_orders
from apps.dealing.rules.cells import CELLS
from apps.dealing.services import pad
from apps.participants.access import dealer
from apps.participants.models import User

# The whole pad shows those that close first. Each auction's own grid shows all of its own.
MOST_SHOWN = MOST_IN_A_SET
_LEAST_ROWS = 3
_MOST_ERRORS = 20
_ATTRIBUTES = {
    "ticker": flatatt({"list": "tickers"}),
    "amount": flatatt({"class": "figure", "inputmode": "decimal", "data-amount": True}),
    "percent": flatatt({"class": "figure", "inputmode": "decimal"}),
    "rate": flatatt({"class": "figure"}),
    "client": flatatt({"list": "clients"}),
}


class Cell(NamedTuple):
    name: str
    label: str
    text: str = ""
    error: str = ""

    @property
    def attributes(self) -> str:
        return _ATTRIBUTES.get(self.name, "")


class GridRow(NamedTuple):
    cells: list[Cell]
    checked: CheckedOrder | None = None
    has_closed: bool = False


def take_post(request: HttpRequest, auction: Auction | None) -> HttpResponse | dict[str, Any]:
    """Saves the grid, and goes on to the review or back to the grid.

    If a paste can be read in several ways, it returns instead what the page needs to ask which.
    """
    user = dealer(request)
    posted = PostedGrid(request, auction)
    refused = pad.save_rows(by=user, rows=posted.list_rows(), edit=posted.edit)
    errors = [*posted.errors, *(problem.detail(_) for problem in refused.values())]
    if key := request.POST.get("new_client"):
        try:
            pad.add_client(by=user, key=lookups.text(key))
        except Refusal as refusal:
            errors.append(refusal.detail(_))
    for error in errors[:_MOST_ERRORS]:
        messages.error(request, error)
    if len(refused) > _MOST_ERRORS:
        messages.error(request, _("Rows that were not saved, in all: %(count)s.") % {"count": len(refused)})
    for warning in posted.warnings:
        messages.warning(request, warning)
    if posted.paste.readings:
        return posted.describe_readings(list(_head_columns(auction).values()))
    if request.POST.get("step") != "review" or errors or posted.has_additions:
        return redirect(request.path)
    return redirect(reverse("send-orders") + (f"?auction={auction.id}" if auction else ""))


def describe_grid(request: HttpRequest, auction: Auction | None) -> dict[str, Any]:
    """Returns what a page with a grid shows. Each part is read only if it is drawn."""
    user = dealer(request)
    dispatch = dispatches.find_dispatch(user, lookups.number(request.GET.get("sent", "")))
    now = later(clock.now)
    rows = later(lambda: _list_rows(user, auction, now()))
    return {
        "headings_by_cell": later(_head_columns, auction),
        "rows": rows,
        "spare_rows": later(lambda: _list_spare_rows(len(rows()), auction)),
        "most_rows": MOST_SHOWN,
        "clients": later(list_labels, user.organisation_id),
        "page_key": new_key,
        "totals": later(lambda: totals.sum_orders(user, auction, now())),
        "alarms": later(lambda: board.list_alarms(user, now())),
        "outcomes": later(dispatches.list_outcomes, dispatch) if dispatch else [],
    }


@require_POST
def save(request: HttpRequest) -> HttpResponse:
    """Saves rows as they are typed, and answers with those that differ from what the page holds."""
    user = dealer(request)
    auction_id = lookups.number(request.GET.get("auction", ""))
    auction = None if auction_id is None else auctions.open_to_bidder(user, auction_id)
    posted = PostedGrid(request, auction)
    typed_rows = posted.list_rows()
    try:
        refused = pad.save_rows(by=user, rows=typed_rows, edit=posted.edit) if typed_rows else {}
    except Forbidden as forbidden:
        # The page would take an error for an outage, and go on trying.
        refused = {row.key: pad.explain_unsaved(row, forbidden) for row in typed_rows}
    now = clock.now()
    known = set(request.POST.get("known", "").split())
    on_page = {one.partition(":")[0] for one in known} | {row.key for row in typed_rows}
    rows = {row.checked.order.key: row for row in _list_rows(user, auction, now, on_page) if row.checked}
    context = {
        "auction": auction,
        "rows": [row for key, row in rows.items() if row.checked and f"{key}:{row.checked.order.stamp}" not in known],
        "keys": " ".join(rows),
        "refused": {key: problem.detail(_) for key, problem in refused.items()},
        "totals": totals.sum_orders(user, auction, now),
    }
    return render(request, "dealing/saved.html", context)


def _head_columns(auction: Auction | None) -> dict[str, str]:
    headings = {
        "ticker": _("Ticker"),
        "amount": f"{_('Amount')} ({auction.amount_unit})" if auction else _("Amount"),
        "percent": _("Percent"),
        "rate": wording.rate_heading(auction) if auction else _("Rate or spread (%)"),
        "client": _("Client"),
        "reference": _("Your reference"),
        "caller": _("Who called"),
    }
    return {name: headings[name] for name in (CELLS[1:] if auction else CELLS)}


def _list_rows(user: User, auction: Auction | None, now: datetime, on_page: Collection[str] = ()) -> list[GridRow]:
    """`on_page` has the keys that an open page shows. No other order pushes one of those out of a full grid."""
    unsent = orders.unsent(user).filter(auction=auction) if auction else orders.unsent(user)
    if on_page:
        keys = sorted(unsent.values_list("key", flat=True), key=lambda key: key not in on_page)
        unsent = unsent.filter(key__in=keys[: max(MOST_SHOWN, sum(key in on_page for key in keys))])
    shown = list(orders.with_state(unsent)[: None if on_page else MOST_SHOWN])
    live = orders.live_auctions(user) if any(order.auction is None for order in shown) else []
    headings = _head_columns(auction)
    rows = []
    for checked in check_orders(user.organisation_id, shown, live):
        order = checked.order
        errors = {name: problem.detail(_) for name, problem in checked.problems.items()}
        has_closed = order.auction is not None and order.auction.phase(now) == State.CLOSED
        texts = order.cells
        cells = [Cell(name, label, texts[name], errors.get(name, "")) for name, label in headings.items()]
        rows.append(GridRow(cells, checked, has_closed))
    return rows


def _list_spare_rows(filled: int, auction: Auction | None) -> list[GridRow]:
    empty = GridRow([Cell(name, label) for name, label in _head_columns(auction).items()])
    return [empty] * max(1, _LEAST_ROWS - filled)
