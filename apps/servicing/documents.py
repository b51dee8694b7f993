"""A period's notice, the list of holders and the month's ISR, as files."""

from typing import Any

from django.utils.translation import gettext as _

from apps.core import downloads, pdf
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.notes.wording import describe_fixing
from apps.servicing import wording
from apps.servicing.models import PeriodNotice
from apps.servicing.queries.holders import Register
from apps.servicing.queries.tax import Month, find_client


def render_notice(notice: PeriodNotice) -> File:
    terms = notice.note.terms
    context = {
        "notice": notice,
        "facts": wording.list_notice_facts(notice),
        "values": wording.describe_values(notice.used_values),
        "fixing": describe_fixing(terms) if terms.is_floating else "",
    }
    content = pdf.render("pdf/period_notice.html", context)
    return downloads.named(f"aviso {notice.note.security} {notice.number}", "pdf", content)


def write_holders(register: Register, extension: str) -> File:
    header = [_("Short code"), _("Intermediary"), _("Account"), _("Held for"), _("Titles")]
    named = ("account__organisation__code", "account__organisation__name", "account", "account__client", "titles")
    rows = (
        [code, name, f"{account_id:06}", client or _("Own account"), titles]
        for code, name, account_id, client, titles in register.rows.values_list(*named).iterator()
    )
    return downloads.sheet(f"tenedores {register.note.security} {register.day}", extension, header, rows)


def write_withheld(month: Month, extension: str) -> File:
    def write_row(line: Any) -> list[Value]:
        account = line.account
        client = find_client(month.user, account)
        return [
            str(line.day),
            account.organisation.code if account.organisation else "",
            account.number,
            account.label,
            client.name if client else "",
            client.tax_id if client else "",
            line.note.security.symbol,
            str(line.since or ""),
            str(line.until or ""),
            scaled(line.earned, 2),
            scaled(line.withheld, 2),
            _("Owed") if line.is_owed else _("Outside") if line.is_outside else _("Withheld"),
        ]

    header = [_("Day"), _("Intermediary"), _("Account"), _("Held for"), _("Client"), _("RFC"), _("Security")]
    header += [_("From"), _("To"), _("Earned (MXN)"), _("ISR (MXN)"), _("State")]
    return downloads.sheet(f"isr {month}", extension, header, map(write_row, month.lines.iterator()))
