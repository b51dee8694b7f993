"""Saves the rows of a grid to the firm's pad."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from apps.clients.services.names import register_name
from apps.convocatorias import topics
from apps.core.refusals import Conflict, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.dealing.models import OrderState, PadOrder
from apps.dealing.queries import orders as queries
from apps.dealing.rules.cells import is_filled, spell_cells, stamp_cells, tidy_cells
from apps.dealing.services.writer import Edit, Writer, locked
from apps.notifications import live
from apps.participants.models import User

_CHANGES = {
    OrderState.UNSENT: _("%(name)s changed this order meanwhile."),
    OrderState.DISCARDED: _("%(name)s discarded this order meanwhile."),
    OrderState.WAITING: _("This order was sent for release meanwhile."),
    OrderState.SENT: _("This order was sent meanwhile."),
    OrderState.MISSED: _("This order's auction is over."),
}


class TypedRow(NamedTuple):
    """A row of a grid. `seen` is the stamp of the order as the page last showed it."""

    key: str
    seen: str
    cells: Mapping[str, str]


def save_rows(*, by: User, rows: Sequence[TypedRow], edit: Edit) -> dict[str, Problem]:
    """Saves each row that was changed, valid or not, and discards the order of one that was emptied.

    It returns by key why a row was not saved. Each message repeats what was typed, so that nothing is lost.
    """
    typed_rows = {row.key: row._replace(cells=tidy_cells(row.cells)) for row in rows}
    refused = {}
    with locked(by):
        stored = {order.key: order for order in queries.with_state(queries.orders(by)).filter(key__in=typed_rows)}
        writer = Writer(by, edit, [row.cells["client"] for row in typed_rows.values()])
        for key, row in typed_rows.items():
            try:
                _save_row(writer, row, stored.get(key))
            except Conflict as conflict:
                refused[key] = explain_unsaved(row, conflict)
        writer.save()
    return refused


def _save_row(writer: Writer, row: TypedRow, order: PadOrder | None) -> None:
    edit = writer.edit
    cells = {**row.cells, "ticker": edit.auction.ticker} if edit.auction else row.cells
    is_emptied = not is_filled(row.cells)
    if order is None:
        if not is_emptied:
            writer.add(row.key, cells)
        return
    # A page's own earlier save is no colleague's change, whether or not its answer reached the page.
    is_ours = order.page == edit.page
    is_late = is_ours and edit.turn < order.turn
    is_untouched = not is_ours and row.seen.startswith(stamp_cells(cells))
    is_as_stored = is_emptied if order.is_discarded else writer.spell(cells, order).cells == order.cells
    if is_late or is_untouched:
        return
    if is_as_stored:
        if is_ours:
            PadOrder.objects.filter(id=order.id).update(turn=edit.turn)
        return
    is_editable = order.state == OrderState.UNSENT or (order.is_discarded and is_ours)
    if not (is_editable and (is_ours or row.seen == order.stamp)):
        raise explain_change(order)
    if is_emptied:
        writer.discard(order)
    else:
        writer.change(order, cells)


def explain_unsaved(row: TypedRow, refusal: Refusal) -> Problem:
    params = {"cause": refusal.problems[0], "typed": spell_cells(row.cells) or "—"}
    return Problem(refusal.code, _("%(cause)s Your change was not saved: %(typed)s"), None, params)


def explain_change(order: PadOrder) -> Conflict:
    """Says what has happened to an order since someone last saw it."""
    return Conflict("changed_meanwhile", _CHANGES[order.state], name=order.changed_by.name)


def add_client(*, by: User, key: str) -> None:
    """Adds an order's client to the register as it was typed, although others are near it."""
    with locked(by):
        order = queries.unsent(by).filter(key=key, registered_client=None).exclude(client="").first()
        if order:
            order.registered_client = register_name(by=by, name=order.client)
            order.save(update_fields=["registered_client"])
            live.changed(topics.pad(by.organisation_id))
