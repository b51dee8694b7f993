from collections.abc import Iterable
from datetime import date, datetime

from django.utils.translation import gettext as _

from apps.core import downloads, pdf
from apps.core.calendar import MEXICO_CITY
from apps.core.downloads import File
from apps.core.sheets.writing import Value
from apps.core.signing import digest
from apps.exchange.models import Certificate, Listing
from apps.exchange.queries.prices import Day, Range
from apps.exchange.queries.shorts import ShortSales
from apps.exchange.queries.specials import Entry
from apps.exchange.wording import SHORT_FOR


def certificate(row: Certificate, extension: str) -> File:
    """As a PDF, or as the signed JSON behind it."""
    document = row.document
    title = f"certificado {row.id} {row.listing.symbol}"
    if extension == "json":
        return downloads.document(title, document)
    context = {
        "folio": row.id,
        "document": document,
        "issued_at": datetime.fromisoformat(document["issued_at"]),
        "first": row.first,
        "last": row.last,
        "days": [one | {"day": date.fromisoformat(one["day"])} for one in document["days"]],
        "fingerprint": digest(document),
    }
    return downloads.named(title, "pdf", pdf.render("pdf/certificate.html", context))


def daily_prices(listing: Listing, days: Iterable[Day], extension: str) -> File:
    def row(one: Day) -> list[Value]:
        before = one.before_adjustment or Range()
        return [
            str(one.day),
            *(price or "" for price in (one.open, one.high, one.low, one.close, one.average)),
            one.volume,
            one.trades,
            *(figure or "" for figure in (one.adjusted_to, before.open, before.high, before.low, before.volume)),
        ]

    header = [
        _("Day"),
        _("First"),
        _("High"),
        _("Low"),
        _("Closing price"),
        _("Day's average"),
        _("Volume"),
        _("Trades"),
        _("Adjusted price"),
        *(f"{_('Before the adjustment')}: {label}" for label in (_("First"), _("High"), _("Low"), _("Volume"))),
    ]
    return downloads.sheet(f"precios {listing}", extension, header, map(row, days))


def short_sales(rows: Iterable[ShortSales], extension: str) -> File:
    def row(one: ShortSales) -> list[Value]:
        named: list[Value] = [str(one.day), one.venue, one.symbol, one.member, str(SHORT_FOR[one.short_for])]
        return [*named, one.trades, one.qty, one.value]

    header = [
        _("Day"),
        _("Venue"),
        _("Symbol"),
        _("Member"),
        _("Short sale"),
        _("Trades"),
        _("Titles"),
        _("Value (MXN)"),
    ]
    return downloads.sheet("ventas en corto", extension, header, map(row, rows))


def register(title: str, entries: Iterable[Entry], extension: str) -> File:
    """Returns a sheet of crosses or blocks, with what was asked for and what came of it."""

    def row(entry: Entry) -> list[Value]:
        one = entry.special
        result = entry.result
        return [
            one.id,
            f"{one.at.astimezone(MEXICO_CITY):%Y-%m-%d %H:%M:%S}",
            *(one.listing.venue.code, one.listing.symbol, one.get_kind_display(), one.buyer.code, one.seller.code),
            *(one.qty, one.price, str(entry.status.label)),
            *(result.crossed, result.bought, result.sold, entry.outside_price or "", result.cancelled, result.voided),
            entry.why,
        ]

    header = [
        *(_("Order"), _("When"), _("Venue"), _("Symbol"), _("Type"), _("Buyer"), _("Seller")),
        *(_("Quantity"), _("Price"), _("State"), _("Titles crossed"), _("Bought from the book"), _("Sold to the book")),
        *(_("Average price in the book"), _("Cancelled for lack of the other side"), _("In cancelled trades")),
        _("Reason"),
    ]
    return downloads.sheet(title, extension, header, map(row, entries))
