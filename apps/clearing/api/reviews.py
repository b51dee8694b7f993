from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.clearing import documents, models, wording
from apps.clearing.queries import reviews as queries
from apps.clearing.services import reviews
from apps.core import clock, downloads
from apps.core.rest.fields import Centavos, Figure, Id, Input, Moment, Reason
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.exchange.api.serializers import Price, PublicTrade
from apps.exchange.queries import market, orders
from apps.participants.access import caller, viewer
from apps.participants.models import Role

_TOLD = "For an agreement: the member's sworn word that any client was told."


class NewReview(Reason):
    trade = Id(help_text="The id of one of the caller's fills.")
    basis = s.ChoiceField([models.Basis.AGREEMENT.value, models.Basis.ERROR.value])
    clients_told = s.BooleanField(default=False, help_text=_TOLD)


class FailurePeriod(Reason):
    venue = Id()
    listing = Id(required=False)
    starts = Moment()
    ends = Moment()


class ReviewStep(Input):
    step = s.ChoiceField(list(wording.STEPS))
    reason = s.CharField(max_length=300, allow_blank=True, default="")
    clients_told = s.BooleanField(default=False, help_text=_TOLD)


class TradeReview(s.Serializer):
    id = s.IntegerField()
    venue = s.IntegerField(source="venue_id")
    basis = s.CharField(help_text=", ".join(models.Basis.values))
    state = s.CharField(help_text=", ".join(models.ReviewState.values))
    at = s.DateTimeField()
    deadline = s.DateTimeField(allow_null=True)
    reason = s.CharField()
    ruling = s.CharField(allow_blank=True)
    fee = Centavos(help_text="For each member that pays.")
    trades = s.SerializerMethodField(help_text="The ids of those that the caller may see.")
    steps = s.SerializerMethodField(help_text="What the caller may do now.")

    @extend_schema_field(s.ListField(child=s.IntegerField()))
    def get_trades(self, row: models.Review) -> Any:
        return list(queries.trades(self.context["user"], row).values_list("id", flat=True))

    def get_steps(self, row: models.Review) -> list[str]:
        return queries.list_steps_to_offer(self.context["user"], row, self.context["now"])


class Evidence(s.Serializer):
    qty = s.IntegerField()
    value = Price()
    reference = Price(help_text="The price before the first trade.")
    farthest = Price()
    move_pct = Figure()
    daily_volume = s.IntegerField(allow_null=True, help_text="The average of six months.")
    is_worth_enough = s.BooleanField()
    is_far = s.BooleanField()
    is_large = s.BooleanField()


def _context(request: Request) -> dict[str, Any]:
    return {"user": caller(request), "now": clock.now()}


def _one(request: Request, review_id: int, status: int = 200) -> Response:
    return Response(
        TradeReview(queries.review(caller(request), review_id), context=_context(request)).data, status=status
    )


class Reviews(APIView):
    @lists(TradeReview)
    def get(self, request: Request) -> Response:
        return listed(request, queries.reviews(caller(request)), TradeReview, context=_context(request))

    @commits(NewReview, TradeReview)
    def post(self, request: Request) -> Response:
        user = viewer(request, Role.TRADER)
        data = NewReview.read(request.data)
        data["trade"] = get_object_or_404(orders.own_trades(user), id=data["trade"])
        return _one(request, reviews.request_review(by=user, key=key_of(request), **data), 201)


class PeriodReviews(APIView):
    @commits(FailurePeriod, TradeReview)
    def post(self, request: Request) -> Response:
        """After a failure of the exchange, its unsettled trades of a period go under review."""
        user = viewer(request, Role.OPERATOR)
        data = FailurePeriod.read(request.data)
        data["venue"] = market.venue(user, data["venue"])
        if "listing" in data:
            data["listing"] = market.listing(user, data["listing"])
        return _one(request, reviews.open_for_failure(by=user, key=key_of(request), **data), 201)


class Review(APIView):
    @extend_schema(responses=TradeReview)
    def get(self, request: Request, review_id: int) -> Response:
        return _one(request, review_id)


class ReviewEvidence(APIView):
    @extend_schema(responses=Evidence)
    def get(self, request: Request, review_id: int) -> Response:
        """How its trades measure against the tests of an error."""
        if (found := queries.evidence(caller(request), queries.review(caller(request), review_id))) is None:
            raise Http404
        return Response(Evidence(found).data)


class UnderReview(APIView):
    @lists(PublicTrade)
    def get(self, request: Request, listing_id: int) -> Response:
        rows = queries.under_review(market.listing(caller(request), listing_id), clock.now())
        return listed(request, rows, PublicTrade, by="number")


class ReviewSteps(APIView):
    @commits(ReviewStep, TradeReview, 200)
    def post(self, request: Request, review_id: int) -> Response:
        review = queries.review(viewer(request, Role.OPERATOR, Role.TRADER), review_id)
        return _one(
            request,
            reviews.take_step(by=caller(request), review=review, key=key_of(request), **ReviewStep.read(request.data)),
        )


class CancelledTrades(APIView):
    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """As csv or xlsx, for the Comisión."""
        downloads.require(extension)
        return downloads.respond(documents.cancelled_trades(caller(request), extension))
