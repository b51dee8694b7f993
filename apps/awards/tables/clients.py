"""Lists of what a firm's clients got, for the firm alone."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from apps.awards import wording
from apps.awards.files import name_confirmation
from apps.awards.queries.allotments import DayRow
from apps.awards.queries.clients import may_change_clients
from apps.awards.rules.allotments import Allotment, ClientAward
from apps.awards.rules.clients import Client
from apps.convocatorias.models import Auction
from apps.core import figures
from apps.core.calendar import day_of
from apps.core.tables import CashColumn, Column, FigureColumn, Table, WholeColumn, add_badge, with_unit
from apps.participants.access import caller

# The day's awards has a row, and a correction, for each of the rest.
MOST_BIDS_SHOWN = 8


class _ClientTable(Table):
    def __init__(self, request: HttpRequest, rows: Any) -> None:
        super().__init__(request, rows)
        self.user = caller(request)
        self.may_change = cache(lambda auction: may_change_clients(self.user, auction))

    def link_confirmation(self, auction: Auction, client: Client) -> SafeString:
        address = reverse("file", args=[auction.id, name_confirmation(self.user, auction, client), "pdf"])
        return format_html('<a href="{}" target="_blank">{}</a>', address, _("Confirmation"))

    def link_correction(self, auction: Auction, allotment: Allotment) -> str:
        """Links to where this part's client is changed, if it still can be."""
        if not (allotment.titles and self.may_change(auction)):
            return ""
        if not allotment.may_be_corrected:
            return format_html('<a href="{}">{}</a>', reverse("clients", args=[auction.id]), _("Reassign"))
        address = reverse("correct-client", args=[auction.id, allotment.folio])
        label = _("Correct the client of folio %(folio)s") % {"folio": allotment.folio}
        return format_html('<a href="{0}" title="{1}">{2}</a>', address, label, _("Correct the client"))


class ClientAwardTable(_ClientTable):
    """What each client got in one auction."""

    client = Column(_("Client"), look="wrap whole", speaks_for_itself=True)
    amount = WholeColumn("")
    prices = FigureColumn("", empty_values=())
    cash = CashColumn(with_unit(_("Cash due"), "MXN"))
    allotments = Column(_("Bids"), look="wrap whole")
    papers = Column(_("Document"), "client", look="whole", speaks_for_itself=True)

    class Meta:
        prefix = "clients-"

    def __init__(self, request: HttpRequest, rows: list[ClientAward], auction: Auction) -> None:
        super().__init__(request, rows)
        self.auction = auction
        self.set_heading("amount", with_unit(_("Allocated"), auction.currency))
        self.set_heading("prices", with_unit(_("Price"), auction.currency))

    def render_client(self, value: Client) -> SafeString:
        return format_html("<strong>{}</strong>", value.label or _("Own account"))

    def render_prices(self, value: list[Decimal]) -> str:
        ends: list[Decimal | None] = [value[0], value[-1]] if len(value) > 1 else [next(iter(value), None)]
        return " – ".join(figures.price(price, self.auction.price_decimals) for price in ends)

    def render_allotments(self, value: list[Allotment]) -> SafeString:
        shown = sorted(value, key=lambda one: not one.titles)[:MOST_BIDS_SHOWN]
        cell = format_html_join("", "<div>{}</div>", ((self._describe_bid(one),) for one in shown))
        if rest := len(value) - len(shown):
            address = f"{reverse('awards')}?day={day_of(self.auction.result.decided_at)}"
            more = _("And %(count)s more") % {"count": figures.whole(rest)}
            cell += (
                format_html("{}", more)
                if self.auction.is_rehearsal
                else format_html('<a href="{}">{}</a>', address, more)
            )
        return cell

    def _describe_bid(self, one: Allotment) -> SafeString:
        rate = one.offer.quote if one.offer.rate is None else f"{one.offer.rate}%"
        line = format_html("{}", " · ".join(filter(None, [f"{_('Folio')} {one.folio}", one.reference, rate])))
        if one.is_trimmed:
            line = add_badge(line, _("Trimmed by the cap"), "closed")
        if not one.titles:
            return add_badge(line, wording.name_status(one.status))
        if one.is_corrected:
            line = add_badge(line, _("Client corrected"), "closed")
        link = self.link_correction(self.auction, one)
        return format_html("{} · {}", line, link) if link else line

    def render_papers(self, value: Client) -> SafeString:
        return self.link_confirmation(self.auction, value)


class DayTable(_ClientTable):
    page_size = 200
    when_empty = _("You have no awards on this day. An auction appears here as soon as it is decided.")

    auction = Column(_("Ticker"), look="double", speaks_for_itself=True)
    folio = FigureColumn(_("Folio"), "allotment__folio")
    reference = Column(_("Your reference"), "allotment__reference", look="wrap")
    client = Column(_("Client"), "allotment__client", look="wrap double")
    titles = FigureColumn(_("Titles"), "allotment")
    price = FigureColumn(_("Price"), "allotment")
    cash = CashColumn(with_unit(_("Cash due"), "MXN"), "allotment__cash")
    settles_on = Column(_("Settlement"), "auction__settlement_date", look="time")
    links = Column(_("Action"), "allotment", look="whole", speaks_for_itself=True)

    def render_auction(self, value: Auction) -> SafeString:
        address = reverse("result", args=[value.id])
        return format_html('<a href="{}">{}</a><div class="help">{}</div>', address, value, value.isin)

    def render_client(self, value: Client) -> SafeString:
        identifiers = " · ".join(filter(None, [value.contract, value.rfc]))
        return format_html('{}<div class="help">{}</div>', value.name or _("Own account"), identifiers)

    def render_titles(self, value: Allotment) -> str:
        return figures.whole(value.titles) if value.titles else add_badge("", wording.name_status(value.status))

    def render_price(self, record: DayRow) -> str:
        auction, allotment = record
        price = figures.price(allotment.price, auction.price_decimals)
        return f"{price} {auction.currency}" if allotment.titles and auction.currency != "MXN" else price

    def render_settles_on(self, value: date, record: DayRow) -> str:
        return figures.day(value) if record.allotment.titles else ""

    def render_links(self, record: DayRow) -> SafeString:
        auction, allotment = record
        links = (self.link_confirmation(auction, allotment.client), self.link_correction(auction, allotment))
        return format_html('<div class="actions inline">{} {}</div>', *links)
