"""A trade's confirmation, and the list of trades as a sheet."""

from collections.abc import Iterator
from itertools import islice

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from apps.core import downloads, pdf
from apps.core.calendar import local_text
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.custody.documents import check_size
from apps.otc import wording
from apps.otc.models import Trade
from apps.otc.queries.trades import describe_trades
from apps.participants.models import User

_BATCH = 2000


def write_confirmation(user: User, trade: Trade) -> File:
    context = {"trade": trade, "facts": wording.state_trade(trade, user.organisation_id), "firm": user.organisation}
    return downloads.named(f"confirmacion {trade.id} {trade.security}", "pdf", pdf.render("pdf/otc.html", context))


def write_trades(trades: QuerySet[Trade], extension: str) -> File:
    check_size(trades)
    header = [_("Folio"), _("When"), _("Kind"), _("Ticker"), _("Seller"), _("Buyer"), _("Titles"), _("Yield (%)")]
    header += [_("Spread (%)"), _("Clean price"), _("Accrued interest, a title"), _("Cash (MXN)"), _("Settlement date")]
    header += [_("End date"), _("Haircut (%)"), _("Reporto rate (%)"), _("Premium"), _("Off the market"), _("State")]
    return downloads.sheet("operaciones", extension, header, _list_rows(trades.order_by("id").iterator()))


def _list_rows(trades: Iterator[Trade]) -> Iterator[list[Value]]:
    while batch := list(islice(trades, _BATCH)):
        for trade, stage, _asked in describe_trades(batch):
            cells: list[Value] = [trade.id, local_text(trade.agreed_at), wording.name_kind(trade), str(trade.security)]
            cells += [trade.seller.name, trade.buyer.name, trade.titles, trade.yield_rate, trade.spread, trade.clean]
            cells += [trade.accrued, scaled(trade.cash, 2), str(trade.settles_on), str(trade.ends_on or "")]
            cells += [trade.haircut, trade.reporto_rate, scaled(trade.premium, 2) if trade.is_reporto else None]
            yield [*cells, _("Yes") if trade.is_off_market else "", str(stage.label)]
