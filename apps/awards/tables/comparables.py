from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.awards.queries.comparables import Past
from apps.awards.tables.auctions import CoverColumn
from apps.core import figures
from apps.core.tables import Column, DayColumn, PartColumn, Table, WholeColumn, with_unit


class PastTable(Table):
    """Results as their notices gave them, each measured on its own day."""

    page_size = None

    ticker = Column(
        _("Ticker"), "result__auction", speaks_for_itself=True, linkify=("public-auction", [A("result__auction__id")])
    )
    day = DayColumn(_("Auction date"))
    days = WholeColumn(_("Term (days)"), "result__auction__days")
    rating = Column(_("Rating"), "result__auction__rating_label", look="wrap", default=figures.NONE)
    amount = WholeColumn(with_unit(_("Issued"), "MXN"), "result__amount_in_pesos", look="wide")
    cover = CoverColumn(_("Cover"), "result__bid_to_cover", default=figures.NONE)
    rate = PartColumn(_("Rate"), "awards/cells/past_rate.html", look="n folds")
    all_in = PartColumn(with_unit(_("All-in"), "%"), "awards/cells/past_all_in.html", look="n")
    over_tiie = PartColumn(_("Over TIIE"), "awards/cells/past_over_tiie.html", look="n")
    over_cetes = PartColumn(_("Over CETES"), "awards/cells/past_over_cetes.html", look="n folds")

    def __init__(self, request: HttpRequest, rows: list[Past], *, is_real: bool) -> None:
        super().__init__(request, rows, exclude=("over_tiie", "over_cetes") if is_real else ())
        if is_real:
            self.set_heading("all_in", with_unit(_("Real yield"), "%"))
