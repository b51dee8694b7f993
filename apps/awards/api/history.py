from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards.api.serializers import PastResult
from apps.awards.history_exports import export_history
from apps.awards.queries import history
from apps.core import downloads
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.rest.fields import Day, Figure, Id, Input
from apps.core.rest.lists import filters, listed, lists, whole_list
from apps.core.rest.schema import files
from apps.notes.rules.ratings import BANDS
from apps.participants.access import caller, viewer
from apps.participants.models import BIDDERS, PARTIES


class HistoryFilter(Input):
    issuer = Id(required=False, help_text="An organisation.")
    kind = s.ChoiceField(list(history.KINDS), required=False)
    term = s.ChoiceField(list(history.TERMS), required=False, help_text="In days.")
    rating_band = s.IntegerField(min_value=min(BANDS), max_value=max(BANDS), required=False)
    first = Day(required=False, help_text="The first auction date.")
    last = Day(required=False, help_text="The last.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "first" in attrs and "last" in attrs and attrs["last"] < attrs["first"]:
            raise Refusal("period_invalid", _("The period cannot end before it starts."), attr="last")
        return attrs


class PastIssue(PastResult):
    issuer = s.IntegerField(source="auction.issuer_id")
    issuer_name = s.CharField(source="auction.issuer.name")
    days = s.IntegerField(source="auction.days")
    ratings = s.CharField(source="auction.ratings", allow_blank=True)
    rating_band = s.IntegerField(source="auction.rating_band")
    isin = s.CharField(source="auction.isin", allow_blank=True)


class Hits(s.Serializer):
    auction = s.IntegerField(source="result.pk")
    ticker = s.CharField(source="result.auction.ticker")
    issuer = s.IntegerField(source="result.auction.issuer_id")
    issuer_name = s.CharField(source="result.auction.issuer.name")
    decided_at = s.DateTimeField(source="result.decided_at")
    days = s.IntegerField(source="result.auction.days")
    ratings = s.CharField(source="result.auction.ratings", allow_blank=True)
    rating_band = s.IntegerField(source="result.auction.rating_band")
    reference = s.CharField(source="result.auction.reference", allow_blank=True)
    currency = s.CharField(source="result.auction.currency")
    rate = s.CharField(source="result.figures.rate", help_text="The issue's rate, or its spread.")
    bids = s.IntegerField()
    winning_bids = s.IntegerField()
    demand = Figure(help_text="Pesos. A note in UDIs counts at its issue date's UDI.")
    amount = Figure(help_text="Pesos.")
    hit_rate = Figure(allow_null=True)


def _read_wanted(request: Request) -> history.Wanted:
    return history.Wanted(**filters(request, HistoryFilter))


class Issues(APIView):
    @lists(PastIssue, HistoryFilter)
    def get(self, request: Request) -> Response:
        """The results of the caller's past auctions that placed titles."""
        user = caller(request)
        rows = history.issues(user, _read_wanted(request))
        return listed(request, rows, PastIssue, by="pk", context={"user": user})


class HitRate(APIView):
    @lists(Hits, HistoryFilter)
    def get(self, request: Request) -> Response:
        """How a bidder did in each of them."""
        return whole_list(history.hits(caller(request), _read_wanted(request))[0], Hits)


class Export(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=[HistoryFilter])
    def get(self, request: Request, extension: str) -> HttpResponse:
        """CSV or XLSX: how a bidder did in each auction, or an issuer's or a coordinator's results."""
        user = viewer(request, *PARTIES, *BIDDERS)
        return downloads.respond(export_history(user, _read_wanted(request), downloads.require(extension)))
