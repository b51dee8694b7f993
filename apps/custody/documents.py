"""Statements and settlement instructions as files."""

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.core import downloads, pdf
from apps.core.calendar import local_text
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as marked
from apps.core.sheets.writing import Value
from apps.custody.models import Entry, Settlement
from apps.custody.queries import settlements
from apps.custody.queries.accounts import Statement
from apps.participants.models import User

MOST_IN_A_PDF = 300
MOST_IN_A_SHEET = 200_000


def check_size(rows: QuerySet[Any]) -> None:
    if rows[MOST_IN_A_SHEET:].exists():
        raise Refusal("too_many_rows", marked("That is more than 200,000 rows. Choose fewer days."))


def statement(found: Statement, extension: str) -> File:
    title = f"estado de cuenta {found.account.number} {found.first} {found.last}"
    if extension == "pdf":
        context = {"statement": found, "entries": found.entries[:MOST_IN_A_PDF], "count": found.entries.count()}
        return downloads.named(title, "pdf", pdf.render("pdf/statement.html", context | {"most_rows": MOST_IN_A_PDF}))

    def row(entry: Entry) -> list[Value]:
        asset: list[Value] = (
            [entry.security.symbol, entry.amount] if entry.security else ["MXN", scaled(entry.amount, 2)]
        )
        return [local_text(entry.at), entry.transfer_id, entry.transfer.get_kind_display(), entry.transfer.memo, *asset]

    check_size(found.entries)
    header = [_("When"), _("Folio"), _("Movement"), _("Reference"), _("Asset"), _("Change")]
    return downloads.sheet(title, extension, header, map(row, found.entries.iterator()))


def instructions(user: User, rows: QuerySet[Settlement], extension: str) -> File:
    def row(one: Settlement) -> list[Value]:
        seen = settlements.seen_by(user, one)
        cells: list[Value] = [one.id, str(one.due_on), one.get_kind_display(), one.memo, str(one.security or "")]
        for party in (seen.seller, seen.buyer):
            cells += [party.account.number if party.account else "", party.name, party.lack]
        return [*cells, one.titles, scaled(one.cash, 2), one.get_status_display()]

    check_size(rows)
    header = [_("Folio"), _("Settlement date"), _("Movement"), _("Reference"), _("Security")]
    account = _("Account")
    shortfall = _("Shortfall")
    for side in (_("Delivers"), _("Receives")):
        header += [f"{side}: {account}", side, f"{side}: {shortfall}"]
    header += [_("Titles"), _("Cash (MXN)"), _("State")]
    return downloads.sheet("liquidaciones", extension, header, map(row, rows.order_by("id").iterator()))
