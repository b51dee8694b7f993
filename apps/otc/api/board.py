from datetime import UTC, datetime, timedelta
from typing import Any

from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from apps.awards.queries.history import TERMS
from apps.core import clock
from apps.core.rest.fields import Day, Figure, Id, Input
from apps.core.rest.lists import filters, lists, read_cursor, whole_list
from apps.notes.rules.marks import SOURCES
from apps.notes.rules.ratings import BANDS
from apps.otc.queries import board, prints
from apps.participants.access import viewer

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)


class DebtMarketQuery(Input):
    search = s.CharField(max_length=60, required=False, help_text="Words of the ticker or of the issuer's name.")
    symbol = s.CharField(max_length=40, required=False)
    issuer = Id(required=False, help_text="An organisation.")
    kind = s.ChoiceField(board.KINDS, required=False)
    term = s.ChoiceField(list(TERMS), required=False, help_text="The days that are left.")
    rating_band = s.IntegerField(min_value=min(BANDS), max_value=max(BANDS), required=False)
    days = s.IntegerField(min_value=1, max_value=366, required=False, help_text="Of volume, with today. By default 30.")
    traded = s.BooleanField(required=False, help_text="Only the notes that traded in those days.")


class PublishedTradeQuery(Input):
    symbol = s.CharField(max_length=40, required=False)
    first = Day(required=False)
    last = Day(required=False)


class _Yielding(s.Serializer):
    spread = Figure(allow_null=True, help_text="A floating note's.")

    def get_fields(self) -> dict[str, Any]:
        rate = Figure(source="yield_rate", allow_null=True, help_text="It is a real yield if the currency is UDI.")
        return {**super().get_fields(), "yield": rate}


class TradedVolume(s.Serializer):
    trades = s.IntegerField()
    titles = s.IntegerField()


class DebtMarketNote(_Yielding):
    symbol = s.CharField()
    issuer = s.IntegerField(source="cebur.security.issuer_id", allow_null=True)
    issuer_name = s.CharField(source="issuer")
    rating = s.CharField(allow_blank=True)
    rating_band = s.IntegerField()
    currency = s.CharField(source="cebur.terms.currency")
    reference = s.CharField(source="cebur.reference", allow_blank=True)
    maturity_date = s.DateField(source="cebur.maturity_date")
    days = s.IntegerField(help_text="To maturity.")
    clean = Figure(source="mark.clean", allow_null=True, help_text="As it was on `priced_on`, in the note's currency.")
    over_cetes = Figure(allow_null=True)
    price_source = s.ChoiceField(SOURCES, source="mark.source", allow_null=True)
    priced_on = s.DateField(source="mark.day", allow_null=True)
    is_old = s.BooleanField(help_text="The price is over 30 days old.")
    counter = TradedVolume()
    exchange = TradedVolume()


class CetesPoint(s.Serializer):
    days = s.IntegerField()
    rate = Figure()
    day = s.DateField()


class PublishedTrade(_Yielding):
    symbol = s.CharField()
    currency = s.CharField()
    venue = s.CharField(allow_blank=True, help_text="An exchange's code. It is empty over the counter.")
    traded_at = s.DateTimeField()
    settles_on = s.DateField()
    titles = s.IntegerField()
    clean = Figure(allow_null=True)


class DebtMarket(APIView):
    @lists(DebtMarketNote, DebtMarketQuery)
    def get(self, request: Request) -> Response:
        """Every live note with its last price and its published volume, the first to mature first."""
        viewer(request, *board.READERS)
        wanted = board.Wanted(**filters(request, DebtMarketQuery))
        return whole_list(board.list_lines(wanted, clock.now()), DebtMarketNote)


class DebtMarketCurve(APIView):
    @lists(CetesPoint)
    def get(self, request: Request) -> Response:
        """The CETES that have a recent value."""
        viewer(request, *board.READERS)
        return whole_list(board.load_curve(clock.today()), CetesPoint)


class PublishedTrades(APIView):
    @lists(PublishedTrade, PublishedTradeQuery)
    def get(self, request: Request) -> Response:
        """Trades in notes, without names, in the order of their publication. The cursor is a time, not a folio."""
        viewer(request, *board.READERS)
        wanted = prints.Wanted(**filters(request, PublishedTradeQuery))
        now = clock.now()
        after, limit = read_cursor(request)
        page, has_more = prints.read_page(wanted, now, _EPOCH + min(after * _TICK, now - _EPOCH), limit)
        following = None
        if has_more:
            cursor = (page[-1].published_at - _EPOCH) // _TICK
            following = replace_query_param(request.build_absolute_uri(), "after", cursor)
        return Response({"results": PublishedTrade(page, many=True).data, "next": following})
