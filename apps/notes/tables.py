"""The calculator's lists: payments, the values behind one, and calls."""

from datetime import date

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import figures, paging
from apps.core.tables import (
    CashColumn,
    Column,
    DayColumn,
    FigureColumn,
    RateColumn,
    Table,
    WholeColumn,
    add_badge,
    with_unit,
)
from apps.notes.rules.fixings import Observation
from apps.notes.rules.forecast import Forecast


class PaymentTable(Table):
    when_empty = _("It pays nothing but its early redemption.")

    number = FigureColumn(_("Period"), "period__number")
    starts = DayColumn(_("Starts"), "period__starts")
    paid_on = DayColumn(_("Paid on"), "period__paid_on")
    days = WholeColumn(_("Days"), "period__days")
    rate = RateColumn(with_unit(_("Rate"), "%"))
    interest = CashColumn(with_unit(_("Interest"), "$"))
    principal = CashColumn(with_unit(_("Principal"), "$"))
    withheld = CashColumn(with_unit(_("ISR withheld"), "$"))
    values = Column(_("Values"), "period__number", speaks_for_itself=True)

    def render_values(self, record: Forecast, value: int) -> str:
        address = paging.link_with(self.request, period=value, **{"values-page": None})
        link = format_html('<a href="{}#fixing">{}</a>', address, _("Show"))
        if record.interest is None:
            return add_badge(link, _("No value"), "cancelled")
        return add_badge(link, _("Estimate"), "closed") if record.is_estimate else link


class ObservationTable(Table):
    day = DayColumn(_("Day"), speaks_for_itself=True)
    figure = FigureColumn(with_unit(pgettext_lazy("series", "Value"), "%"), empty_values=())
    days = WholeColumn(_("Days that it stands for"))
    remark = Column(_("Remark"), look="wrap", speaks_for_itself=True, empty_values=())

    # By day, why the desk declared a value a substitute.
    substitutes: dict[date, str]

    class Meta:
        prefix = "values-"

    def render_figure(self, record: Observation) -> str:
        return f"{record.value.figure:f}" if record.value else figures.NONE

    def render_remark(self, record: Observation) -> str:
        if record.value is None:
            return str(_("No value"))
        if record.value.day in self.substitutes:
            return f"{_('Declared substitute')}: {self.substitutes[record.value.day]}"
        if record.value.day != record.day:
            return _("Dated %(day)s") % {"day": figures.day(record.value.day)}
        return ""


class CallTable(Table):
    page_size = None

    day = DayColumn(_("Day"), "call__day", speaks_for_itself=True)
    percent = RateColumn(with_unit(_("Redeemed"), "%"), "call__percent")
    principal = CashColumn(with_unit(_("Principal"), "$"))
    premium = CashColumn(with_unit(_("Premium"), "$"))
    accrued = CashColumn(with_unit(_("Accrued interest"), "$"))
