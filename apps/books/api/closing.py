"""The demand, and all that follows from it up to the signed record."""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.books.api import serializers as s
from apps.books.api.views import describe_book
from apps.books.queries import books, records, standings
from apps.books.queries.standings import BookStanding
from apps.books.rules.pricing import Choice
from apps.books.services import closing, running
from apps.books.services.closing import Fixed
from apps.core import downloads
from apps.core.rest.fields import Reason
from apps.core.rest.schema import KEY, commits, key_of
from apps.participants.access import caller
from apps.participants.models import Role


def _look(request: Request, book_id: int) -> BookStanding:
    return standings.look_at(caller(request), books.book(caller(request), book_id))


class BookDemand(APIView):
    @extend_schema(responses=s.BookDemand)
    def get(self, request: Request, book_id: int) -> Response:
        """The figures of the leads' screen."""
        return Response(s.BookDemand(_look(request, book_id), context={"user": caller(request)}).data)


class BookDuplicates(APIView):
    @extend_schema(request=s.BookRuling, responses={204: None})
    def post(self, request: Request, book_id: int) -> Response:
        """A lead marks which of the investors with one RFC counts."""
        book = books.book(caller(request), book_id, Role.COORDINATOR)
        data = s.BookRuling.read(request.data)
        running.mark_counting(by=caller(request), book=book, tranche_id=data["tranche"], investor_id=data["investor"])
        return Response(status=204)


class BookPrice(APIView):
    @commits(s.BookPricing, s.BookDemand, 200)
    def post(self, request: Request, book_id: int) -> Response:
        """The issuer sets each tranche's rate and amount. Setting them again undoes the allotments."""
        book = books.book(caller(request), book_id, Role.ISSUER)
        choices = [Choice(**one) for one in s.BookPricing.read(request.data)["tranches"]]
        closing.set_prices(by=caller(request), book=book, choices=choices, key=key_of(request))
        return Response(s.BookDemand(_look(request, book_id), context={"user": caller(request)}).data)


class BookAllotments(APIView):
    @extend_schema(responses=s.BookAllotments)
    def get(self, request: Request, book_id: int, tranche_id: int) -> Response:
        """Empty until the issuer sets the rate, and then pro rata until a lead allots."""
        return Response(s.BookAllotments(_look(request, book_id).of_tranche(tranche_id)).data)

    @commits(s.BookAllotting, s.BookAllotments, 200)
    def post(self, request: Request, book_id: int, tranche_id: int) -> Response:
        """A lead fixes some investors and classes, in place of any fixed before. The rest share what is left."""
        book = books.book(caller(request), book_id, Role.COORDINATOR)
        data = s.BookAllotting.read(request.data)
        data["investors"] = [Fixed(one.pop("investor"), **one) for one in data["investors"]]
        data["classes"] = [Fixed(one.pop("kind"), **one) for one in data["classes"]]
        closing.allot(by=caller(request), book=book, tranche_id=tranche_id, key=key_of(request), **data)
        return self.get(request, book_id, tranche_id)


class ApproveBook(APIView):
    @extend_schema(request=s.BookApproval, responses={200: s.Deal, 202: s.Deal}, parameters=[KEY])
    def post(self, request: Request, book_id: int) -> Response:
        """202 if the issuer needs a second user to approve the same version."""
        user = caller(request)
        book = books.book(user, book_id, Role.ISSUER)
        is_final = closing.approve(by=user, book=book, key=key_of(request), **s.BookApproval.read(request.data))
        return Response(describe_book(user, book_id), status=200 if is_final else 202)


class CancelBook(APIView):
    @commits(Reason, s.Deal, 200)
    def post(self, request: Request, book_id: int) -> Response:
        user = caller(request)
        book = books.book(user, book_id, Role.ISSUER)
        closing.cancel(by=user, book=book, key=key_of(request), **Reason.read(request.data))
        return Response(describe_book(user, book_id))


class BookRecord(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, book_id: int) -> HttpResponse:
        """The signed record, for `cebur verify`. 404 until the issuer approves."""
        return downloads.respond(records.read_record(caller(request), books.book(caller(request), book_id)))
