"""Adds a sheet's clients to a firm's register, whole or not at all."""

from collections.abc import Collection
from typing import NamedTuple

from django.db import transaction

from apps.clients import queries
from apps.clients.merging import Outcome, Step, locate, plan_merge
from apps.clients.models import RegisteredClient
from apps.clients.services.locks import lock_register
from apps.clients.services.register import Doubted, refusing_twins
from apps.clients.sheet import ClientRow, Sheet, read_sheet
from apps.core import audit, idempotency
from apps.core.refusals import Conflict, Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS
from apps.participants.access import require
from apps.participants.models import User


class Preview(NamedTuple):
    steps: list[Step]
    warnings: list[Problem]

    @property
    def changes(self) -> list[Step]:
        return [step for step in self.steps if step.outcome != Outcome.KNOWN]

    @property
    def version(self) -> str:
        told = [(*step.row, step.outcome.value, [doubt.detail() for doubt in step.doubts]) for step in self.steps]
        return idempotency.fingerprint("register", told)

    def count_rows(self, outcome: Outcome) -> int:
        return sum(step.outcome == outcome for step in self.steps)


def preview_import(*, by: User, data: bytes) -> Preview:
    require(queries.may_keep(by))
    sheet = read_sheet(data)
    return _plan(by, sheet, sheet.rows)


def _plan(by: User, sheet: Sheet, rows: list[ClientRow]) -> Preview:
    guarded = set(queries.find_guarded(by).values_list("id", flat=True))
    return Preview(plan_merge(rows, queries.register(by), guarded), sheet.warnings)


@transaction.atomic
def import_clients(
    *, by: User, data: bytes, version: str = "", is_confirmed: bool = False, kept_rows: Collection[int] | None = None
) -> Preview:
    """Stores the sheet, and returns what it did. With a preview's `version`, it does only what that showed.

    Doubtful rows are refused unless `is_confirmed`. With `kept_rows`, those that it does not number are left out.
    """
    require(queries.may_keep(by))
    sheet = read_sheet(data)
    lock_register(by.organisation_id)
    preview = _plan(by, sheet, sheet.rows)
    if version and preview.changes and version != preview.version:
        raise Conflict("changed_meanwhile", _("A colleague has just changed the register. Review it again."))
    doubtful = [step for step in preview.steps if step.doubts]
    if kept_rows is not None:
        if left_out := [step for step in doubtful if step.row.number not in kept_rows]:
            preview = _plan(by, sheet, _list_other_rows(preview, left_out))
    elif doubtful and not is_confirmed:
        raise Doubted.of([locate(step.row, doubt) for step in doubtful for doubt in step.doubts][:MOST_PROBLEMS])
    if preview.changes:
        _store(by.organisation_id, preview.changes)
        audit.record(by, audit.Action.REGISTER_CHANGED, by.organisation, step="imported")
    return preview


def _list_other_rows(preview: Preview, left_out: list[Step]) -> list[ClientRow]:
    """Returns the rows that stay. One that only repeats a client that is left out goes with it."""
    numbers = {step.row.number for step in left_out}
    # A client that is not saved yet has no key to be compared by.
    clients = {id(step.client) for step in left_out if step.outcome == Outcome.NEW}
    return [step.row for step in preview.steps if step.row.number not in numbers and id(step.client) not in clients]


def _store(organisation_id: int, changes: list[Step]) -> None:
    new = [step.client for step in changes if step.outcome == Outcome.NEW]
    completed = {step.client.id: step.client for step in changes if step.client.id}
    for client in new:
        client.organisation_id = organisation_id
    with refusing_twins():
        RegisteredClient.objects.bulk_create(new)
        # Last, and in the order in which bids lock them, since a bid for one of these now waits for the commit.
        for client_id in sorted(completed):
            completed[client_id].save(update_fields=["contract", "rfc"])
