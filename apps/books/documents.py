"""An order's receipt, and the whole book, as files. The caller has the right to them."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.books import wording
from apps.books.models import Book, Order, OrderVersion
from apps.books.queries import orders
from apps.books.queries.standings import BookStanding
from apps.core import downloads, figures, pdf
from apps.core.calendar import day_of
from apps.core.downloads import File
from apps.core.money import face_of, scaled
from apps.core.sheets.writing import Value


def make_receipt(book: Book, order: Order, version: OrderVersion, extension: str) -> File:
    downloads.require(extension, ("json", "pdf"))
    signed = orders.sign_receipt(book, order, version)
    title = f"acuse {order.tranche} {version.folio}"
    if extension == "json":
        return downloads.document(title, signed)
    issue = order.tranche.issue
    steps = enumerate(wording.spell_steps(version.list_steps(), issue), 1)
    guidance = wording.spell_guidance(version.revision.guidance[issue.id], issue)
    facts = [
        (_("Investor"), order.investor.name),
        (_("Folio"), str(version.folio)),
        (_("Received"), f"{figures.day(version.received_at)}, {figures.stamp(version.received_at)}"),
        (_("Entered by"), version.by.username),
        (_("Version"), str(version.number)),
        (_("Version %(number)s of the guidance") % {"number": version.revision.number}, guidance),
        *((_("Step %(number)s") % {"number": number}, line) for number, line in steps),
    ]
    if version.steps:
        most = face_of(version.titles)
        spelt = f"{figures.whole_in(most, issue.amount_unit)} ({figures.in_words(most, issue.amount_unit)})"
        facts.append((_("The most that it could buy"), spelt))
    else:
        facts.append((_("Order"), _("Order withdrawn")))
    context = {
        "auction": issue,
        "heading": _("Receipt of an order"),
        "facts": facts,
        "effect": _("An order may be amended or withdrawn until the book closes, and is firm from then on."),
        "signed": signed,
    }
    return downloads.named(title, "pdf", pdf.render("pdf/signed_facts.html", context))


def export_book(standing: BookStanding, rows: QuerySet[Order], extension: str) -> File:
    """Returns a row for each step of each order. An investor's allotment in a tranche is on its first row there."""
    header = [_("Tranche"), _("Folio"), _("Investor"), _("RFC"), _("Class"), _("Keyed by"), _("Amount")]
    header += [_("Currency"), _("Least rate (%)"), _("Received"), _("Set aside"), _("Allocated")]
    return downloads.sheet(f"libro {standing.book}", downloads.require(extension), header, _list_steps(standing, rows))


def _list_steps(standing: BookStanding, rows: QuerySet[Order]) -> Iterator[list[Value]]:
    aside = {(one.tranche.pk, who) for one in standing.tranches for twins in one.twins for who in twins.set_aside}
    allotted = {
        (one.tranche.pk, share.claim.investor): face_of(share.titles)
        for one in standing.tranches
        for share in (one.shares if one.allotting else [])
    }
    for order in rows.select_related("investor__firm").order_by("tranche__number", "folio"):
        investor, issue = order.investor, order.tranche.issue
        place = (issue.id, investor.id)
        for titles, least in order.list_steps():
            yield [
                issue.ticker,
                order.folio,
                investor.name,
                investor.rfc,
                investor.get_kind_display(),
                investor.firm.name if investor.is_keyed else "",
                face_of(titles),
                issue.amount_unit,
                None if least is None else scaled(least, 2),
                f"{day_of(order.received_at)} {figures.stamp(order.received_at)}",
                _("Yes") if place in aside else "",
                allotted.pop(place, None),
            ]
