from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.books import documents
from apps.books.api import serializers as s
from apps.books.models import Book, HeldOrder
from apps.books.queries import books, orders, standings
from apps.books.rules.steps import Wish
from apps.books.services import intake
from apps.core import downloads
from apps.core.refusals import Refusal
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, files, key_of
from apps.participants.access import caller
from apps.participants.models import BIDDERS, Role

_TAKEN_OR_HELD = {201: s.BookOrderTaken, 202: s.BookHeldOrder}
_ORDERING = (*BIDDERS, Role.COORDINATOR)


def _answer(book: Book, outcome: intake.Outcome) -> Response:
    if isinstance(outcome, HeldOrder):
        return Response(s.BookHeldOrder(outcome).data, status=202)
    receipt = orders.sign_receipt(book, outcome.order, outcome)
    return Response(s.BookOrderTaken(outcome, context={"receipt": receipt}).data, status=201)


def _read_wishes(data: dict[str, Any]) -> list[Wish]:
    return [Wish(**step) for step in data["steps"]]


class BookOrders(APIView):
    @lists(s.BookOrder)
    def get(self, request: Request, book_id: int) -> Response:
        """An investor's own, or for the leads and the issuer all of them, each as it stands."""
        return listed(request, orders.orders(caller(request), books.book(caller(request), book_id)), s.BookOrder)

    @extend_schema(request=s.BookOrdering, responses=_TAKEN_OR_HELD, parameters=[KEY])
    def post(self, request: Request, book_id: int) -> Response:
        """Above the firm's threshold it answers 202, and the order has no folio until a second user releases it."""
        user = caller(request)
        book = books.book(user, book_id, *_ORDERING)
        data = s.BookOrdering.read(request.data)
        tranches = books.tranches(book)
        tranche = next((one for one in tranches if one.pk == data.get("tranche", one.pk)), None)
        if tranche is None:
            raise Refusal("no_such_tranche", gettext_noop("This book has no such tranche."), attr="tranche")
        if not (user.is_bidder or "investor" in data):
            raise Refusal("required", gettext_noop("Give the investor's name and RFC."), attr="investor")
        outsider = intake.Outsider(**data["investor"]) if "investor" in data else None
        wishes = _read_wishes(data)
        taken = intake.place(by=user, book=book, tranche=tranche, wishes=wishes, outsider=outsider, key=key_of(request))
        return _answer(book, taken)


class OneBookOrder(APIView):
    @extend_schema(responses=s.BookOrder)
    def get(self, request: Request, book_id: int, order_id: int) -> Response:
        user = caller(request)
        return Response(s.BookOrder(orders.order(user, books.book(user, book_id), order_id)).data)


class BookOrderVersions(APIView):
    @lists(s.BookOrderVersion)
    def get(self, request: Request, book_id: int, order_id: int) -> Response:
        user = caller(request)
        order = orders.order(user, books.book(user, book_id), order_id)
        return listed(request, orders.versions(order), s.BookOrderVersion, by="number")


class BookOrderReceipt(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, book_id: int, order_id: int, number: int) -> Response:
        book = books.book(caller(request), book_id)
        order = orders.order(caller(request), book, order_id)
        return Response(orders.sign_receipt(book, order, orders.version(order, number)))


class BookOrderReceiptFile(APIView):
    @extend_schema(responses=files("pdf"), operation_id="books_orders_versions_receipt_pdf")
    def get(self, request: Request, book_id: int, order_id: int, number: int) -> HttpResponse:
        book = books.book(caller(request), book_id)
        order = orders.order(caller(request), book, order_id)
        return downloads.respond(documents.make_receipt(book, order, orders.version(order, number), "pdf"))


class BookExport(APIView):
    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, book_id: int, extension: str) -> HttpResponse:
        """Every step of every order, as `csv` or `xlsx`, for the leads and the issuer."""
        user = caller(request)
        book = books.book(user, book_id)
        standing = standings.look_at(user, book)
        return downloads.respond(documents.export_book(standing, orders.orders(user, book), extension))


class AmendBookOrder(APIView):
    @extend_schema(request=s.BookAmendment, responses=_TAKEN_OR_HELD, parameters=[KEY])
    def post(self, request: Request, book_id: int, order_id: int) -> Response:
        """Replaces all of its steps."""
        user = caller(request)
        book = books.book(user, book_id, *_ORDERING)
        order = orders.order(user, book, order_id)
        data = s.BookAmendment.read(request.data)
        wishes = _read_wishes(data)
        taken = intake.amend(by=user, order=order, wishes=wishes, replaces=data["replaces"], key=key_of(request))
        return _answer(book, taken)


class WithdrawBookOrder(APIView):
    @extend_schema(request=s.BookWithdrawal, responses={201: s.BookOrderTaken}, parameters=[KEY])
    def post(self, request: Request, book_id: int, order_id: int) -> Response:
        user = caller(request)
        book = books.book(user, book_id, *_ORDERING)
        order = orders.order(user, book, order_id)
        data = s.BookWithdrawal.read(request.data)
        return _answer(book, intake.withdraw(by=user, order=order, key=key_of(request), **data))


class BookReleases(APIView):
    @lists(s.BookHeldOrder)
    def get(self, request: Request, book_id: int) -> Response:
        """The firm's orders that were above its threshold, and what became of each."""
        user = caller(request)
        return listed(request, orders.held_orders(user, books.book(user, book_id)), s.BookHeldOrder)


class ReleaseBookOrder(APIView):
    @extend_schema(request=None, responses={201: s.BookOrderTaken})
    def post(self, request: Request, book_id: int, held_id: int) -> Response:
        user = caller(request)
        book = books.book(user, book_id)
        held = get_object_or_404(orders.held_orders(user, book), id=held_id)
        return _answer(book, intake.release(by=user, held=held))


class DeclineBookOrder(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, book_id: int, held_id: int) -> Response:
        user = caller(request)
        intake.decline(by=user, held=get_object_or_404(orders.held_orders(user, books.book(user, book_id)), id=held_id))
        return Response(status=204)
