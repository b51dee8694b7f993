from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Answer, Filter, Id, Reason, Symbol
from apps.core.rest.lists import filters, listed, lists, narrow
from apps.core.rest.schema import commits, files, key_of
from apps.custody import documents, models
from apps.custody.api import serializers as s
from apps.custody.queries import accounts as queries
from apps.custody.queries import settlements
from apps.custody.queries.accounts import HOLDERS, VIEWERS
from apps.custody.services import accounts, loans, settlement
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role


class SecurityFilter(Filter):
    symbol = Symbol()
    kind = serializers.ChoiceField(models.Kind.values)


class Securities(APIView):
    @lists(s.Security, SecurityFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.register(caller(request)), SecurityFilter), s.Security)


class AccountFilter(Filter):
    organisation = Id(source="organisation_id")
    kind = serializers.ChoiceField(models.AccountKind.values)


class Accounts(APIView):
    @lists(s.Account, AccountFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.accounts(caller(request)), AccountFilter), s.Account)

    @extend_schema(request=s.NewAccount, responses={201: s.Account})
    def post(self, request: Request) -> Response:
        """One that exists is returned."""
        account = accounts.open_account(by=actor(request, Role.OPERATOR, *HOLDERS), **s.NewAccount.read(request.data))
        return Response(s.Account(account).data, status=201)


class PositionFilter(Filter):
    account = Id(source="account_id")
    symbol = Symbol(source="security__symbol")


class Positions(APIView):
    @lists(s.Position, PositionFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.positions(caller(request)), PositionFilter), s.Position)


def _move(request: Request, account_id: int, service: Callable[..., int], *roles: str) -> int:
    user = actor(request, Role.OPERATOR, *roles)
    account = queries.account(user, account_id)
    data = (s.Transfer if service is accounts.transfer else s.Move).read(request.data)
    if "to" in data:
        data["to"] = queries.account(user, data["to"])
    return service(by=user, account=account, key=key_of(request), **data)


def _positions(request: Request, account_id: int) -> Response:
    return Response(
        s.Position(queries.positions(caller(request)).filter(account=account_id), many=True).data, status=201
    )


class Deposits(APIView):
    @commits(s.Move, s.Position(many=True))
    def post(self, request: Request, account_id: int) -> Response:
        return _positions(request, _move(request, account_id, accounts.deposit))


class Withdrawals(APIView):
    @commits(s.Move, s.Position(many=True))
    def post(self, request: Request, account_id: int) -> Response:
        return _positions(request, _move(request, account_id, accounts.withdraw))


class Transfers(APIView):
    @commits(s.Transfer, s.Position(many=True))
    def post(self, request: Request, account_id: int) -> Response:
        return _positions(request, _move(request, account_id, accounts.transfer, *HOLDERS))


class Reservations(APIView):
    @lists(s.Reservation)
    def get(self, request: Request, account_id: int) -> Response:
        user = caller(request)
        return listed(
            request,
            queries.reservations(user).filter(account=queries.account(user, account_id), amount__gt=0),
            s.Reservation,
        )

    @commits(s.Move, s.Reservation)
    def post(self, request: Request, account_id: int) -> Response:
        made = _move(request, account_id, accounts.reserve, *HOLDERS)
        return Response(s.Reservation(queries.reservations(caller(request)).get(id=made)).data, status=201)


class Reservation(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, reservation_id: int) -> Response:
        user = caller(request)
        accounts.release(by=user, reservation=get_object_or_404(queries.reservations(user), id=reservation_id))
        return Response(status=204)


class AccountTax(APIView):
    @extend_schema(request=s.TaxableChange, responses=s.Account)
    @edits_in_turn("account_id")
    def put(self, request: Request, account_id: int) -> Response:
        """Marks an account as bearing ISR on its notes, or as exempt."""
        user = caller(request)
        found = queries.markable_account(user, account_id)
        accounts.set_taxable(by=user, account=found, **s.TaxableChange.read_change(request.data, s.Account(found).data))
        return Response(s.Account(found).data)


def _statement(request: Request, account_id: int) -> queries.Statement:
    return queries.Statement.of(
        queries.account(caller(request), account_id), clock.today(), **filters(request, s.Period)
    )


_PERIOD = [
    OpenApiParameter(name, description="A date. The default is this month so far.") for name in ("first", "last")
]


class Entries(APIView):
    @lists(s.Entry, *_PERIOD)
    def get(self, request: Request, account_id: int) -> Response:
        return listed(request, _statement(request, account_id).entries, s.Entry)


class Statement(APIView):
    @extend_schema(responses=files("pdf", "csv", "xlsx"), parameters=_PERIOD)
    def get(self, request: Request, account_id: int, extension: str) -> HttpResponse:
        """As pdf, csv or xlsx."""
        downloads.require(extension, ("pdf", *downloads.SHEETS))
        return downloads.respond(documents.statement(_statement(request, account_id), extension))


def _chosen(request: Request) -> QuerySet[models.Settlement]:
    return settlements.settlements(viewer(request, *VIEWERS), **filters(request, s.SettlementFilter))


_CHOICE = [OpenApiParameter("status", description="A status, or `open`."), OpenApiParameter("due_on")]


class Settlements(APIView):
    @lists(s.Settlement, *_CHOICE)
    def get(self, request: Request) -> Response:
        return listed(request, _chosen(request), s.Settlement, context={"user": caller(request)})


class SettlementSheet(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=_CHOICE)
    def get(self, request: Request, extension: str) -> HttpResponse:
        """As csv or xlsx."""
        downloads.require(extension)
        return downloads.respond(documents.instructions(caller(request), _chosen(request), extension))


class GivingUp(APIView):
    @commits(Reason, s.Settlement, 200)
    def post(self, request: Request, settlement_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        row = settlements.settlement(user, settlement_id)
        settlement.drop(by=user, settlement=row, key=key_of(request), **Reason.read(request.data))
        return Response(s.Settlement(settlements.settlement(user, row.id), context={"user": user}).data)


def _loan(request: Request, loan_id: int, status: int = 200) -> Response:
    return Response(
        s.Loan(settlements.loan(caller(request), loan_id), context={"today": clock.today()}).data, status=status
    )


class Borrowers(APIView):
    @lists(s.Account)
    def get(self, request: Request) -> Response:
        """The accounts that the caller may lend to."""
        return listed(request, queries.borrowers(caller(request)), s.Account)


class Loans(APIView):
    @lists(s.Loan)
    def get(self, request: Request) -> Response:
        return listed(request, settlements.loans(caller(request)), s.Loan, context={"today": clock.today()})

    @commits(s.NewLoan, s.Loan)
    def post(self, request: Request) -> Response:
        user = actor(request, Role.OPERATOR, *HOLDERS)
        data: dict[str, Any] = s.NewLoan.read(request.data)
        data["lender"] = queries.account(user, data["lender"])
        data["borrower"] = get_object_or_404(queries.borrowers(user), id=data["borrower"])
        return _loan(request, loans.offer(by=user, key=key_of(request), **data), 201)


class LoanAnswer(APIView):
    @commits(Answer, s.Loan, 200)
    def post(self, request: Request, loan_id: int) -> Response:
        loan = settlements.loan(caller(request), loan_id)
        return _loan(
            request, loans.answer(by=caller(request), loan=loan, key=key_of(request), **Answer.read(request.data))
        )


class LoanReturn(APIView):
    @commits(None, s.Loan, 200)
    def post(self, request: Request, loan_id: int) -> Response:
        """Brings the return forward to today."""
        loan = settlements.loan(caller(request), loan_id)
        return _loan(request, loans.return_early(by=caller(request), loan=loan, key=key_of(request)))
