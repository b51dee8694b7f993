"""What the caller's issuer owes, and what its past issues cost. Amounts are pesos, at the latest UDI."""

from datetime import timedelta

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.api.serializers import Auction
from apps.core import clock
from apps.core.rest.fields import Day, Figure, Input
from apps.core.rest.lists import filters, listed, lists, whole_list
from apps.participants.access import caller
from apps.treasury.queries import debt, past
from apps.treasury.services.rolling import roll_over


class OwedNote(s.Serializer):
    ticker = s.CharField()
    note = s.IntegerField(source="cebur.pk", allow_null=True, help_text="Null for an award that has yet to settle.")
    loaded_on = s.DateField(source="cebur.loaded_on", allow_null=True)
    redeemed_on = s.DateField(source="note.redeemed_on")
    titles = s.IntegerField()
    outstanding = Figure()
    may_roll_over = s.BooleanField()
    rolled_into = s.IntegerField(source="rolled_into.id", allow_null=True, help_text="An auction.")


class _Due(s.Serializer):
    day = s.DateField()
    ticker = s.CharField(source="debt.ticker")
    kind = s.CharField(help_text="interest, repayment, call or redemption.")


class OwedPayment(_Due):
    amount = Figure(allow_null=True)
    is_estimate = s.BooleanField()


class OwedPrincipal(_Due):
    principal = Figure()


class MaturityWeek(s.Serializer):
    monday = s.DateField()
    principal = Figure()
    payments = OwedPrincipal(source="outflows", many=True)


class PaymentsUntil(Input):
    until = Day(required=False, help_text="Left out, it is a year from today.")


class PastIssueCost(s.Serializer):
    auction = s.IntegerField(source="result.pk")
    ticker = s.CharField(source="result.auction.ticker")
    rate = Figure(source="result.rate")
    all_in = Figure(source="statement.all_in", allow_null=True)
    reference = s.CharField(allow_blank=True)
    over = Figure(allow_null=True, help_text="The rate over the reference, in points.")
    all_in_over = Figure(allow_null=True)


class DebtNotes(APIView):
    @lists(OwedNote)
    def get(self, request: Request) -> Response:
        return whole_list(debt.list_debts(caller(request)), OwedNote)


class DebtPayments(APIView):
    @lists(OwedPayment, PaymentsUntil)
    def get(self, request: Request) -> Response:
        """The calendar of interest and principal to come."""
        outflows = debt.list_outflows(debt.list_debts(caller(request)))
        until = filters(request, PaymentsUntil).get("until") or clock.today() + timedelta(days=365)
        return whole_list([outflow for outflow in outflows if outflow.day <= until], OwedPayment)


class Maturities(APIView):
    @lists(MaturityWeek)
    def get(self, request: Request) -> Response:
        """Each week in which principal is repaid: maturities, amortisations and announced calls."""
        return whole_list(debt.list_weeks(debt.list_debts(caller(request))), MaturityWeek)


class PastCosts(APIView):
    @lists(PastIssueCost)
    def get(self, request: Request) -> Response:
        rows = past.list_results(caller(request))
        return listed(request, rows, PastIssueCost, by="pk", describe=past.measure_costs)


class RollOver(APIView):
    scope = "auctions:write"

    @extend_schema(request=None, responses={201: Auction})
    def post(self, request: Request, note_id: int) -> Response:
        """Drafts the issue that refinances a maturing note. A repeat answers with the same one."""
        draft = roll_over(by=caller(request), note=debt.own_note(caller(request), note_id))
        return Response(Auction(draft, context={"now": clock.now()}).data, status=201)
