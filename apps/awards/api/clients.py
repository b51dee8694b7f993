"""What a firm's clients got: corrections, confirmations and the day's file."""

from datetime import date

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards import exports
from apps.awards.api import serializers as s
from apps.awards.queries import allotments
from apps.awards.services.clients import correct_client
from apps.convocatorias.queries import auctions
from apps.core import clock, downloads
from apps.core.rest.lists import filters, lists, whole_list
from apps.core.rest.schema import KEY, files, key_of
from apps.participants.access import dealer


class BidClient(APIView):
    @extend_schema(responses=s.BidClient)
    def get(self, request: Request, auction_id: int, folio: int) -> Response:
        """A won bid's client as it stands, with its corrections."""
        user = dealer(request)
        auction = auctions.issue(user, auction_id)
        return Response(s.BidClient(allotments.find_bid_client(user, auction, folio)).data)

    @extend_schema(request=s.ClientCorrection, responses=s.BidClient, parameters=[KEY])
    def post(self, request: Request, auction_id: int, folio: int) -> Response:
        """Corrects it, until the end of the settlement date. The signed bid stays as it was."""
        user = dealer(request)
        auction = auctions.issue(user, auction_id)
        allotments.find_bid_client(user, auction, folio)
        chosen = s.ClientCorrection.read(request.data)
        correct_client(by=user, auction=auction, folio=folio, key=key_of(request), **chosen)
        return self.get(request, auction_id, folio)


class AwardConfirmations(APIView):
    @lists(s.AwardConfirmation)
    def get(self, request: Request, auction_id: int) -> Response:
        """What each of the firm's clients got, and where its confirmation is."""
        user = dealer(request)
        auction = auctions.issue(user, auction_id)
        awards = allotments.list_client_awards(user, auction)
        return whole_list(awards, s.AwardConfirmation, context={"request": request, "auction": auction})


class DayAwards(APIView):
    @lists(s.DayAward, s.AwardDayFilter)
    def get(self, request: Request) -> Response:
        """The firm's awards across a day's auctions, a row for each client and bid. The whole day comes at once."""
        user = dealer(request)
        wanted = filters(request, s.AwardDayFilter)
        rows = allotments.list_day(user, wanted["day"] or clock.today(), only_won=wanted["only_won"])
        return whole_list(rows, s.DayAward)


class DayAwardsFile(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=[s.WonFilter])
    def get(self, request: Request, day: date, extension: str) -> HttpResponse:
        """The same rows as CSV or XLSX."""
        user = dealer(request)
        wanted = filters(request, s.WonFilter)
        return downloads.respond(exports.firm_day(user, day, downloads.require(extension), **wanted))
