from functools import cached_property

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.clearing import models
from apps.clearing.queries import actions as queries
from apps.clearing.services import actions, announcements, warrants
from apps.core.calendar import BankCalendar
from apps.core.queries import bank_calendar
from apps.core.rest.fields import Centavos, Day, Figure, Filter, Id, Input, Reason, Symbol
from apps.core.rest.lists import listed, lists, narrow
from apps.core.rest.schema import commits, key_of
from apps.custody.api.serializers import symbol
from apps.custody.queries import accounts
from apps.custody.queries.accounts import HOLDERS
from apps.exchange.api.serializers import Price
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role


class NewAction(Input):
    security = symbol()
    kind = s.ChoiceField(models.ActionKind.choices)
    exercise_date = Day()
    old = Id(required=False)
    new = Id(required=False, help_text="Titles for every `old`.")
    amount = Figure(required=False, help_text="Pesos a share.")
    declared_as = s.CharField(max_length=40, required=False)
    target = s.CharField(max_length=20, required=False, help_text="The symbol of what holders are given.")
    ex_date = Day(required=False, help_text="Only the operator gives one.")
    ex_date_reason = s.CharField(max_length=300, required=False, help_text="Why, for the market to know.")
    last_day = Day(required=False, help_text="Of a subscription.")
    is_tradable = s.BooleanField(required=False, help_text="Whether a subscription's coupon is listed.")


class CorporateAction(s.Serializer):
    id = s.IntegerField()
    security = s.CharField()
    kind = s.CharField()
    state = s.CharField(help_text=", ".join(models.ActionState.values))
    old = s.IntegerField(allow_null=True)
    new = s.IntegerField(allow_null=True)
    amount = Price(allow_null=True)
    declared_as = s.CharField(allow_blank=True)
    target = s.CharField(allow_null=True)
    announced_at = s.DateTimeField()
    is_late = s.SerializerMethodField(help_text="It came with less notice than an issuer must give.")
    ex_date = s.DateField()
    is_ex_date_moved = s.SerializerMethodField(help_text="It is not the business day before the exercise date.")
    ex_date_reason = s.CharField(allow_blank=True)
    exercise_date = s.DateField()
    last_day = s.DateField(allow_null=True)
    is_tradable = s.BooleanField()
    base_price = Price(allow_null=True)
    adjusted_price = Price(allow_null=True)

    @cached_property
    def _calendar(self) -> BankCalendar:
        return bank_calendar()

    def get_is_late(self, row: models.Action) -> bool:
        return row.is_late(self._calendar)

    def get_is_ex_date_moved(self, row: models.Action) -> bool:
        return row.is_moved(self._calendar)


class Subscription(Input):
    account = Id()
    coupons = Id()


class Warrant(s.Serializer):
    id = s.IntegerField(source="security_id")
    security = s.CharField()
    underlying = s.CharField()
    is_call = s.BooleanField()
    strike = Price()
    ratio = Price()
    expires_on = s.DateField()


class NewExercise(Input):
    account = Id()
    titles = Id()


class Exercise(s.Serializer):
    id = s.IntegerField()
    warrant = s.IntegerField(source="warrant_id")
    account = s.IntegerField(source="account_id")
    titles = s.IntegerField()
    day = s.DateField()
    close = Price(allow_null=True)
    cash = Centavos(allow_null=True)


def _one(request: Request, action_id: int, status: int = 200) -> Response:
    return Response(CorporateAction(queries.action(caller(request), action_id)).data, status=status)


class ActionFilter(Filter):
    symbol = Symbol(source="security__symbol")


class Actions(APIView):
    @lists(CorporateAction, ActionFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.actions(caller(request)), ActionFilter), CorporateAction)

    @commits(NewAction, CorporateAction)
    def post(self, request: Request) -> Response:
        user = viewer(request, Role.OPERATOR, Role.ISSUER)
        return _one(
            request, announcements.announce_action(by=user, key=key_of(request), **NewAction.read(request.data)), 201
        )


class Action(APIView):
    @extend_schema(responses=CorporateAction)
    def get(self, request: Request, action_id: int) -> Response:
        return _one(request, action_id)


class ActionWithdrawal(APIView):
    @extend_schema(request=Reason, responses=CorporateAction)
    def post(self, request: Request, action_id: int) -> Response:
        user = viewer(request, Role.OPERATOR, Role.ISSUER)
        announcements.withdraw_action(by=user, action=queries.action(user, action_id), **Reason.read(request.data))
        return _one(request, action_id)


class Subscriptions(APIView):
    @commits(Subscription, CorporateAction, 200)
    def post(self, request: Request, action_id: int) -> Response:
        user = actor(request, Role.OPERATOR, *HOLDERS)
        data = Subscription.read(request.data)
        data["account"] = accounts.account(user, data["account"])
        return _one(
            request, actions.subscribe(by=user, action=queries.action(user, action_id), key=key_of(request), **data)
        )


class Warrants(APIView):
    @lists(Warrant)
    def get(self, request: Request) -> Response:
        return listed(request, queries.warrants(caller(request)), Warrant, by="security_id")


class Exercises(APIView):
    @lists(Exercise)
    def get(self, request: Request, security_id: int) -> Response:
        user = caller(request)
        return listed(request, queries.exercises(user).filter(warrant=queries.warrant(user, security_id)), Exercise)

    @commits(NewExercise, Exercise)
    def post(self, request: Request, security_id: int) -> Response:
        user = actor(request, Role.OPERATOR, *HOLDERS)
        data = NewExercise.read(request.data)
        data["account"] = accounts.account(user, data["account"])
        made = warrants.exercise(by=user, warrant=queries.warrant(user, security_id), key=key_of(request), **data)
        return Response(Exercise(queries.exercises(user).get(id=made)).data, status=201)
