from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Answer, Figure, Id, Input, Moment, row_of
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, key_of
from apps.exchange import models
from apps.exchange.api.serializers import ByRate, Price, quantity
from apps.exchange.queries import market
from apps.exchange.queries import specials as queries
from apps.exchange.queries.orders import is_answered
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.queries.specials import BLOCKS, CROSSES
from apps.exchange.services import specials
from apps.participants.access import caller, viewer
from apps.participants.models import Organisation, Role


class _NewSpecial(Input):
    listing = Id()
    qty = quantity()


class NewCross(ByRate, _NewSpecial):
    price = Figure(required=False, help_text="It is needed unless a note's rate is given.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "price" not in attrs:
            raise s.ValidationError({"price": self.fields["price"].error_messages["required"]}, "required")
        return attrs


class NewRegistration(NewCross):
    reference = s.CharField(max_length=100, help_text="The Comisión's authorisation.")


class NewException(_NewSpecial):
    price = Figure(required=False, help_text="If given, it must be the period's average.")
    average = s.ChoiceField(models.Average.choices)
    starts = Moment()
    ends = Moment()
    reference = s.CharField(max_length=100, help_text="The trustee's notice.")


class NewBlock(NewCross):
    counterpart = row_of(Organisation, allow_null=True, default=None)
    side = s.ChoiceField(models.Side.choices, required=False, help_text="The caller's, if there is a counterpart.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["counterpart"] and "side" not in attrs:
            raise s.ValidationError({"side": self.fields["side"].error_messages["required"]}, "required")
        return super().validate(attrs)


class SpecialAnswer(Answer, Editable):
    pass


class SpecialResult(s.Serializer):
    outcome = s.CharField(allow_null=True, help_text=f"Once done: {', '.join(models.SpecialOutcome.values)}.")
    crossed = s.IntegerField(source="result.crossed", help_text="Titles that its two sides traded with each other.")
    bought = s.IntegerField(source="result.bought", help_text="From better-priced orders in the book.")
    sold = s.IntegerField(source="result.sold", help_text="To better-priced orders in the book.")
    outside_price = Price(allow_null=True, help_text="The average of what it bought or sold in the book.")
    cancelled = s.IntegerField(source="result.cancelled", help_text="Left on one side, with none on the other.")
    voided = s.IntegerField(source="result.voided", help_text="In trades that were cancelled afterwards.")


class SpecialTrade(s.Serializer):
    id = s.IntegerField(help_text="Its fills give this as their order.")
    listing = s.IntegerField(source="listing_id")
    kind = s.CharField(help_text=", ".join(models.SpecialKind.values))
    buyer = s.IntegerField(source="buyer_id")
    seller = s.IntegerField(source="seller_id")
    at = s.DateTimeField()
    qty = s.IntegerField(help_text="As asked for. `result` says what traded.")
    price = Price()
    filed_qty = s.IntegerField(allow_null=True, help_text="Null unless a corporate action has restated `qty`.")
    filed_price = Price(allow_null=True)
    reference = s.CharField(allow_blank=True)
    state = s.SerializerMethodField(help_text=", ".join(models.SpecialState.values))
    reason = s.CharField(source="refusal", allow_null=True)
    result = s.SerializerMethodField()

    def get_state(self, row: models.Special) -> str:
        return queries.state(row, self.context["today"]).value

    @extend_schema_field(SpecialResult)
    def get_result(self, row: models.Special) -> dict[str, Any]:
        return SpecialResult(self._entries[row.id]).data

    @cached_property
    def _entries(self) -> dict[int, queries.Entry]:
        """A whole page's trades are read at once."""
        rows: Any = self.parent.instance if self.parent else [self.instance]
        return {entry.special.id: entry for entry in queries.list_entries(rows, self.context["today"])}


def _show(row: models.Special) -> dict[str, Any]:
    return SpecialTrade(row, context={"today": clock.today()}).data


def _answer(request: Request, special_id: int, status: int) -> Response:
    """202 means that it is stored, and the engine has yet to act."""
    command_id = queries.command_of(caller(request), special_id)
    status = status if command_id is None or is_answered(command_id) else 202
    return Response(_show(queries.specials(caller(request)).get(id=special_id)), status=status)


def _file(request: Request, kind: type[Input], service: Any) -> Response:
    user = viewer(request, Role.TRADER)
    data = kind.read(request.data)
    data["listing"] = market.listing(user, data["listing"])
    return _answer(request, service(by=user, key=key_of(request), **data), 201)


def _list(request: Request, kinds: tuple[str, ...]) -> Response:
    return listed(request, queries.specials(caller(request), kinds), SpecialTrade, context={"today": clock.today()})


def _respond(request: Request, special_id: int, kinds: tuple[str, ...]) -> Response:
    user = caller(request)
    key = key_of(request)
    row = queries.special(user, special_id, kinds)
    if find_first_answer(user, key):
        data = SpecialAnswer.read(request.data)
    else:
        data = SpecialAnswer.read_change(request.data, _show(row))
    if "seen" in request.data:
        data["seen"] = row.terms
    specials.answer_special(by=user, special=row, key=key, **data)
    return _answer(request, row.id, 200)


def _takes(kind: type[Input], status: int = 201) -> Any:
    return extend_schema(request=kind, responses={status: SpecialTrade, 202: SpecialTrade}, parameters=[KEY])


class Crosses(APIView):
    @lists(SpecialTrade)
    def get(self, request: Request) -> Response:
        """By format, by exception and by registration."""
        return _list(request, CROSSES)

    @_takes(NewCross)
    def post(self, request: Request) -> Response:
        return _file(request, NewCross, specials.file_cross)


class Exceptions(APIView):
    @_takes(NewException)
    def post(self, request: Request) -> Response:
        return _file(request, NewException, specials.file_exception)


class Registrations(APIView):
    @_takes(NewRegistration)
    def post(self, request: Request) -> Response:
        return _file(request, NewRegistration, specials.file_registration)


class CrossAnswer(APIView):
    @_takes(SpecialAnswer, 200)
    def post(self, request: Request, cross_id: int) -> Response:
        """The operator answers a registration. Its member may take it back."""
        return _respond(request, cross_id, CROSSES)


class Blocks(APIView):
    @lists(SpecialTrade)
    def get(self, request: Request) -> Response:
        return _list(request, BLOCKS)

    @_takes(NewBlock)
    def post(self, request: Request) -> Response:
        return _file(request, NewBlock, specials.file_block)


class BlockAnswer(APIView):
    @_takes(SpecialAnswer, 200)
    def post(self, request: Request, block_id: int) -> Response:
        """The counterpart answers. The member that proposed it may take it back."""
        return _respond(request, block_id, BLOCKS)
