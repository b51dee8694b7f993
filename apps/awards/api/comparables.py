from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards.queries import comparables as queries
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import rate_problems
from apps.core.refusals import refuse_any
from apps.core.rest.fields import Figure, Input
from apps.participants.access import caller


class _Rates(Input):
    rate = s.ListField(child=Figure(), max_length=queries.MOST_OWN_RATES)


class RecentValue(s.Serializer):
    reference = s.CharField(source="code")
    day = s.DateField()
    rate = Figure()


class ComparedRate(s.Serializer):
    rate = Figure(help_text="As it is bid: a rate, or a spread.")
    all_in = Figure(allow_null=True, help_text="Percent. It is a real yield if the note is in UDIs.")
    over_tiie = Figure(allow_null=True)
    over_cetes = Figure(allow_null=True)
    tiie = RecentValue(allow_null=True)
    cetes = RecentValue(allow_null=True, help_text="Of the nearest term that has a recent value.")


class ComparableResult(s.Serializer):
    auction = s.IntegerField(source="result.pk")
    ticker = s.CharField(source="result.auction.ticker")
    issuer = s.CharField(source="result.auction.issuer.name")
    day = s.DateField()
    days = s.IntegerField(source="result.auction.days")
    ratings = s.CharField(source="result.auction.ratings", allow_blank=True)
    rating_band = s.IntegerField(source="result.auction.rating_band")
    reference = s.CharField(source="result.auction.reference", allow_blank=True)
    status = s.CharField(source="result.status")
    amount = Figure(source="result.amount", help_text="In the note's currency, which is the auction's too.")
    bid_to_cover = s.SerializerMethodField(help_text="Null where the notice withheld it.")
    level = ComparedRate(allow_null=True, help_text="Its rate, at the references of its own day. Null if it was void.")

    def get_bid_to_cover(self, past: queries.Past) -> str | None:
        return None if past.result.is_void else past.result.figures["bid_to_cover"]


class AuctionComparables(s.Serializer):
    ratings = s.CharField(source="auction.ratings", allow_blank=True)
    rating_band = s.IntegerField(source="auction.rating_band")
    references = RecentValue(source="found.references", many=True)
    indicative = ComparedRate(source="found.indicative", allow_null=True)
    issuer_results = ComparableResult(source="found.own", many=True)
    peer_results = ComparableResult(source="found.peers", many=True)
    yields = ComparedRate(many=True)


_RATE = OpenApiParameter("rate", str, many=True, description="Left out, they are those of the caller's own bids.")


class Comparables(APIView):
    @extend_schema(responses=AuctionComparables, parameters=[_RATE])
    def get(self, request: Request, auction_id: int) -> Response:
        """Today's references, the published results that are like this auction, and what each `rate` yields."""
        user = caller(request)
        auction = auctions.auction(user, auction_id)
        found = queries.find_comparables(user, auction)
        rates = _Rates.read({"rate": request.query_params.getlist("rate")})["rate"]
        for rate in rates:
            refuse_any(rate_problems(rate, "rate", is_spread=bool(auction.reference)))
        yields = queries.convert_rates(auction, rates or queries.list_own_rates(user, auction))
        shown: dict[str, Any] = {"auction": auction, "found": found, "yields": yields}
        return Response(AuctionComparables(shown).data)
