"""The log as a sheet, a contract's own papers, and the best-execution report."""

from django.db.models import QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from apps.core import audit, downloads, pdf
from apps.core.calendar import MEXICO_CITY, local_text
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.custody.documents import check_size
from apps.exchange.wording import MODES
from apps.orders import wording
from apps.orders.models import Agreement, Contract, Instruction
from apps.orders.queries.execution import Report
from apps.participants.models import User


def _row(one: Instruction) -> list[Value]:
    order = getattr(one, "order", None)
    refusal = one.refusal
    return [
        *(one.folio, f"{one.at.astimezone(MEXICO_CITY):%Y-%m-%d %H:%M:%S.%f}", one.get_purpose_display()),
        *(one.amends and one.amends.folio, one.account, one.client_name, one.get_client_kind_display()),
        *(one.person, one.get_channel_display(), one.reference, one.by.username, one.get_route_display()),
        *(one.get_ground_display(), one.get_side_display(), one.symbol, one.get_type_display(), one.qty, one.amount),
        *(one.price, one.limit, local_text(one.until) if one.until else wording.validity(one)),
        _("Refused") if refusal else order.get_status_display() if order else "",
        *((order.filled, scaled(order.value, 2)) if order else (None, None)),
        refusal.detail(_) if refusal else wording.reason(order.ending) if order else "",
        *(wording.classification(one), _("Yes") if one.short else _("No"), one.venue and one.venue.code, one.peak),
        *(one.min_qty, str(MODES.get(one.mode, "")), one.get_method_display()),
        wording.in_a_line(wording.guidance(one.guided)),
    ]


def log(user: User, rows: QuerySet[Instruction], extension: str) -> File:
    check_size(rows)
    audit.record(user, audit.Action.LOG_EXPORTED, user.organisation)
    header = [
        *(_("Folio"), _("Received"), _("Purpose"), _("About folio"), _("Contract"), _("Client"), _("Kind of client")),
        *(_("Given by"), _("Channel"), _("Reference"), _("Keyed by"), _("Route"), _("Exception"), _("Side")),
        *(_("Symbol"), _("Type"), _("Quantity"), _("Amount"), _("Price"), _("Limit price"), _("Validity"), _("State")),
        *(_("Filled quantity"), _("Value (MXN)"), _("Reason"), _("Classification"), _("Short sale"), _("Venue")),
        *(_("Visible part"), _("Minimum per trade"), _("Behaviour"), _("Way of working"), _("Its terms")),
    ]
    rows = rows.prefetch_related(None).select_related("venue", "guidance")
    return downloads.sheet("instrucciones", extension, header, map(_row, rows.order_by("folio").iterator(2000)))


def agreement(found: Agreement) -> File:
    """Someone uploaded it, so it is saved and never opened in the page."""
    return File(downloads.named(f"{found.contract.number} {found.title}", "pdf", b"").name, bytes(found.content))


def declaration(contract: Contract) -> File:
    """What a client signs to become eligible for the desk."""
    if contract.is_own:
        raise Http404
    content = pdf.render("pdf/declaration.html", {"contract": contract, "client": contract.client})
    return downloads.named(f"manifestacion {contract.number}", "pdf", content)


def best_execution(user: User, report: Report) -> File:
    content = pdf.render(
        "pdf/best_execution.html",
        {"report": report, "firm": user.organisation, "improvement": wording.improvement(report)},
    )
    return downloads.named(f"mejor ejecucion {report.first} {report.last}", "pdf", content)
