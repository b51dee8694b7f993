"""Lists with a row for each auction."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_tables2 import A

from apps.awards.models import Result
from apps.awards.queries import results
from apps.convocatorias.models import Auction, State
from apps.core import clock, figures
from apps.core.paging import Page
from apps.core.tables import Column, DayColumn, FigureColumn, PartColumn, Table, WholeColumn, with_unit
from apps.participants.access import caller


class CoverColumn(FigureColumn):
    def render(self, value: Decimal) -> str:
        return f"{value}×"


class AuctionLine(NamedTuple):
    """`issue` is the result as the reader may see it, if any titles were issued."""

    auction: Auction
    phase: State | None
    issue: Result | None = None
    awaits_notice: bool = False


def _if_issued(result: Result | None) -> Result | None:
    return result if result and result.amount else None


class DraftTable(Table):
    ticker = Column(
        _("Ticker"), "auction", speaks_for_itself=True, order_by="ticker", linkify=("auction", [A("auction__id")])
    )
    state = PartColumn(_("State"), "awards/cells/auction_state.html", look="folds", speaks_for_itself=True)
    issuer = Column(_("Issuer"), "auction__issuer__name", look="wrap wide", order_by="issuer__name")
    opens_at = DayColumn(_("Auction date"), "auction__opens_at", speaks_for_itself=True, order_by="opens_at")
    days = FigureColumn(_("Term (days)"), "auction__days", look="wide")
    target = FigureColumn(_("Target"), "auction__target", look="wide", order_by="target")

    def render_target(self, record: AuctionLine) -> str:
        return figures.whole_in(record.auction.target, record.auction.amount_unit)

    def describe_rows(self, rows: Page) -> Iterable[AuctionLine]:
        now = clock.now()
        user = caller(self.request)
        for auction in rows:
            yield AuctionLine(auction, auction.phase(now), _if_issued(results.result(auction, user)))


class AuctionTable(DraftTable):
    """It does not sort by state or by result, which may be withheld from its reader."""

    when_empty = _("Auctions in which you have a part will appear here.")

    issued = WholeColumn(with_unit(_("Issued"), "MXN"), "issue__amount_in_pesos", empty_values=(None,))
    rate = PartColumn(_("Rate"), "awards/cells/auction_rate.html", look="n folds")
    cover = CoverColumn(_("Cover"), "issue__bid_to_cover")


class PublicAuctionTable(AuctionTable):
    """Its rows are annotated with `is_announced`. Until that is true, not even void or allocated is shown."""

    page_size = 25

    ticker = Column(
        _("Ticker"),
        "auction",
        speaks_for_itself=True,
        order_by="ticker",
        linkify=("public-auction", [A("auction__id")]),
    )

    class Meta:
        sequence = ("ticker", "...")

    def describe_rows(self, rows: Page) -> Iterable[AuctionLine]:
        now = clock.now()
        for auction in rows:
            if auction.is_decided and not auction.is_announced:
                yield AuctionLine(auction, phase=None, awaits_notice=True)
            else:
                yield AuctionLine(auction, auction.phase(now), _if_issued(results.result(auction)))


class IssueTable(Table):
    """The results of an issuer's or a coordinator's own auctions."""

    ticker = Column(
        _("Ticker"),
        "auction",
        speaks_for_itself=True,
        order_by="auction__ticker",
        linkify=("result", [A("auction__id")]),
    )
    opens_at = DayColumn(_("Auction date"), "auction__opens_at", order_by="auction__opens_at")
    issue_date = DayColumn(_("Issue date"), "auction__issue_date", look="wide", order_by="auction__issue_date")
    maturity_date = DayColumn(_("Maturity date"), "auction__maturity_date", order_by="auction__maturity_date")
    days = WholeColumn(_("Term (days)"), "auction__days", order_by="auction__days")
    rating = Column(
        _("Rating"), "auction__rating_label", look="wrap", default=figures.NONE, order_by="auction__rating_band"
    )
    amount = WholeColumn(with_unit(_("Issued"), "MXN"), "amount_in_pesos", order_by="amount_in_pesos")
    rate = PartColumn(_("Rate"), "awards/cells/issue_rate.html", look="n folds")
    cover = CoverColumn(_("Cover"), "bid_to_cover", order_by="bid_to_cover")


class HitTable(Table):
    """How a bidder did in each auction."""

    ticker = Column(
        _("Ticker"),
        "result__auction",
        speaks_for_itself=True,
        order_by="result__auction__ticker",
        linkify=("auction", [A("result__auction__id")]),
    )
    opens_at = DayColumn(_("Auction date"), "result__auction__opens_at", order_by="result__auction__opens_at")
    days = WholeColumn(_("Term (days)"), "result__auction__days", order_by="result__auction__days")
    rating = Column(
        _("Rating"),
        "result__auction__rating_label",
        look="wrap",
        default=figures.NONE,
        order_by="result__auction__rating_band",
    )
    rate = PartColumn(_("Rate"), "awards/cells/hit_rate.html", look="n folds")
    bids = WholeColumn(_("Bids"), look="wide")
    demand = WholeColumn(with_unit(_("Demand"), "MXN"), order_by="demand")
    amount = WholeColumn(with_unit(_("Allocated"), "MXN"), order_by="amount")
    hit_rate = FigureColumn(with_unit(_("Hit rate"), "%"), default=figures.NONE, order_by="hit_rate")
