from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.otc import documents
from apps.otc.api import serializers as s
from apps.otc.queries.trades import describe_trade, describe_trades, find_trade, list_trades
from apps.otc.services import trades
from apps.participants.access import caller


def _show(request: Request, trade_id: int) -> Response:
    return Response(s.OtcTrade(describe_trade(find_trade(caller(request), trade_id))).data)


class OtcTrades(APIView):
    @lists(s.OtcTrade, s.OtcTradeQuery)
    def get(self, request: Request) -> Response:
        """The firm's trades and reportos over the counter. The operator and the auditor get everyone's."""
        rows = list_trades(caller(request), **filters(request, s.OtcTradeQuery))
        return listed(request, rows, s.OtcTrade, describe=describe_trades)


class OneOtcTrade(APIView):
    @extend_schema(responses=s.OtcTrade)
    def get(self, request: Request, trade_id: int) -> Response:
        return _show(request, trade_id)


class OtcConfirmation(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, trade_id: int) -> HttpResponse:
        return downloads.respond(documents.write_confirmation(caller(request), find_trade(caller(request), trade_id)))


class OtcCancelling(APIView):
    @commits(None, s.OtcTrade, 200)
    def post(self, request: Request, trade_id: int) -> Response:
        """Asks to cancel a trade that has not settled. It is cancelled once both sides have asked."""
        trades.cancel_trade(by=caller(request), trade=find_trade(caller(request), trade_id), key=key_of(request))
        return _show(request, trade_id)


class OtcKeeping(APIView):
    @commits(None, s.OtcTrade, 200)
    def post(self, request: Request, trade_id: int) -> Response:
        """Declines a request to cancel, or takes the caller's back."""
        trades.keep_trade(by=caller(request), trade=find_trade(caller(request), trade_id), key=key_of(request))
        return _show(request, trade_id)
