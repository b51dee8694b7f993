"""Confirmations, monthly statements, and a package's letters and report."""

from calendar import monthrange
from collections.abc import Callable
from datetime import date

from django.http import Http404

from apps.allocations import wording
from apps.allocations.models import Offer, Package
from apps.allocations.queries import fills
from apps.allocations.queries.reports import Report
from apps.core import clock, downloads, pdf
from apps.core.downloads import File
from apps.custody import documents as custody
from apps.custody.documents import MOST_IN_A_PDF
from apps.custody.queries.accounts import Statement
from apps.orders.models import Contract

Maker = Callable[[Contract, date], File]


def _traded(contract: Contract, first: date, last: date) -> dict[str, object]:
    totals = fills.totals(contract, first, last)
    sums = {name: sum(getattr(one, name) for one in totals) for name in ("accrued", "commission", "iva", "net")}
    return {"contract": contract, "totals": totals, "sums": sums, "most_rows": MOST_IN_A_PDF}


def confirmation(contract: Contract, day: date) -> File:
    rows = fills.between(contract, day, day)
    context = _traded(contract, day, day) | {"day": day, "fills": rows[:MOST_IN_A_PDF], "count": rows.count()}
    return downloads.named(f"confirmacion {contract.number} {day}", "pdf", pdf.render("pdf/confirmation.html", context))


def _month(contract: Contract, day: date) -> Statement:
    first = day.replace(day=1)
    last = max(first, min(clock.today(), day.replace(day=monthrange(day.year, day.month)[1])))
    return Statement(contract.account, first, last)


def movements(contract: Contract, day: date) -> File:
    """All that the month's statement may have no room for."""
    return custody.statement(_month(contract, day), "xlsx")


def statement(contract: Contract, day: date) -> File:
    """Of the month that `day` is in."""
    found = _month(contract, day)
    first = found.first
    last = found.last
    context = {"statement": found, "entries": found.entries[:MOST_IN_A_PDF], "count": found.entries.count()}
    content = pdf.render("pdf/client_statement.html", _traded(contract, first, last) | context)
    return downloads.named(f"estado de cuenta {contract.number} {first:%Y-%m}", "pdf", content)


def acknowledgement(offer: Offer) -> File:
    """The carta conocimiento, by which a client consents to an illiquid share."""
    if not offer.package.is_illiquid:
        raise Http404
    source = offer.package.order.instruction
    context = {"offer": offer, "source": source, "facts": wording.offer_facts(offer), "contract": offer.contract}
    content = pdf.render("pdf/acknowledgement.html", context)
    return downloads.named(f"carta conocimiento {offer.contract.number} {source.symbol}", "pdf", content)


def package_report(package: Package) -> File:
    """The report as it was signed, followed by its correction if a trade was cancelled since."""
    context = {
        "package": package,
        "order": package.order,
        "report": Report.as_signed(package),
        "corrected": Report(package),
    }
    return downloads.named(f"paquete {package.order.instruction.folio}", "pdf", pdf.render("pdf/package.html", context))


def package_rows(package: Package) -> File:
    """The rows that were signed, or are to be. This file's SHA-256 is the report's digest."""
    return downloads.named(f"paquete {package.order.instruction.folio}", "json", Report.as_signed(package).content)
