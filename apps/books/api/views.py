"""A book's terms, guidance and investors."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.books.api import serializers as s
from apps.books.models import Book
from apps.books.queries import books, offers
from apps.books.rules.guidance import Talk
from apps.books.services import launch, running
from apps.convocatorias.documents import convocatoria
from apps.core import clock, downloads
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.participants.access import caller, viewer
from apps.participants.models import PARTIES, Role, User


def describe_book(user: User, book_id: int) -> Any:
    book = books.book(user, book_id)
    return s.Deal(book, context={"now": clock.now(), "offers": offers.list_offers(user, [book])}).data


class Books(APIView):
    @lists(s.Deal)
    def get(self, request: Request) -> Response:
        user = caller(request)
        found: list[offers.Offer] = []

        def read_offers(page: list[Book]) -> list[Book]:
            found.extend(offers.list_offers(user, page))
            return page

        rows = books.books(user).prefetch_related("leads")
        return listed(request, rows, s.Deal, context={"now": clock.now(), "offers": found}, describe=read_offers)

    @commits(s.BookLaunch, s.Deal)
    def post(self, request: Request) -> Response:
        """The issuer launches a book whose tranches are its drafts from `POST auctions/`."""
        user = viewer(request, Role.ISSUER)
        data = s.BookLaunch.read(request.data)
        talks = [Talk(**one) for one in data.pop("tranches")]
        book_id = launch.launch(by=user, talks=talks, version="", key=key_of(request), **data)
        return Response(describe_book(user, book_id), status=201)


class OneBook(APIView):
    @extend_schema(responses=s.Deal)
    def get(self, request: Request, book_id: int) -> Response:
        return Response(describe_book(caller(request), book_id))


class TrancheTerms(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, book_id: int, tranche_id: int) -> HttpResponse:
        return downloads.respond(convocatoria(books.tranche(books.book(caller(request), book_id), tranche_id).issue))


class BookGuidance(APIView):
    @lists(s.BookRevision)
    def get(self, request: Request, book_id: int) -> Response:
        return listed(request, books.book(caller(request), book_id).revisions.all(), s.BookRevision, by="number")

    @commits(s.BookRevising, s.BookRevision)
    def post(self, request: Request, book_id: int) -> Response:
        """A lead or the issuer sends every investor a new version. What it leaves out stays as it was."""
        book = books.book(caller(request), book_id, *PARTIES)
        data = s.BookRevising.read(request.data)
        talks = [Talk(**one) for one in data.pop("tranches")]
        number = running.revise(by=caller(request), book=book, talks=talks, key=key_of(request), **data)
        return Response(s.BookRevision(book.revisions.get(number=number)).data, status=201)


class BookInvestors(APIView):
    @lists(s.BookInvestor)
    def get(self, request: Request, book_id: int) -> Response:
        return listed(request, books.investors(caller(request), books.book(caller(request), book_id)), s.BookInvestor)

    @extend_schema(request=s.BookInvitation, responses={201: s.BookInvestor})
    def post(self, request: Request, book_id: int) -> Response:
        book = books.book(caller(request), book_id, *PARTIES)
        investor = running.invite(by=caller(request), book=book, **s.BookInvitation.read(request.data))
        return Response(s.BookInvestor(investor).data, status=201)


class OneBookInvestor(APIView):
    @extend_schema(request=s.BookInvestorChange, responses=s.BookInvestor)
    def put(self, request: Request, book_id: int, investor_id: int) -> Response:
        """A lead sets an investor's class and RFC, and may accept a credit line that another granted."""
        user = caller(request)
        investor = get_object_or_404(books.investors(user, books.book(user, book_id, Role.COORDINATOR)), id=investor_id)
        running.describe_investor(by=user, investor=investor, **s.BookInvestorChange.read(request.data))
        return Response(s.BookInvestor(investor).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, book_id: int, investor_id: int) -> Response:
        """Takes back the invitation of a firm that has sent no order."""
        user = caller(request)
        investor = get_object_or_404(books.investors(user, books.book(user, book_id, *PARTIES)), id=investor_id)
        running.remove(by=user, investor=investor)
        return Response(status=204)
