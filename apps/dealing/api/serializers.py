from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.bids.api.fields import Quote
from apps.bids.api.serializers import Folio, NewBid
from apps.bids.models import Hold
from apps.books.api.serializers import BookTranche
from apps.convocatorias.models import State
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Id, Input, Moment
from apps.core.rest.schema import Problem
from apps.dealing.models import OrderState
from apps.dealing.queries.checks import CheckedOrder
from apps.dealing.rules.cells import MOST_ON_A_PAD


class NewPadOrder(NewBid):
    auction = Id()
    caller = s.CharField(max_length=150, allow_blank=True, default="", help_text="Who called.")
    called_at = Moment(allow_null=True, default=None, help_text="By default, now.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {"draft": super().validate(attrs), **{name: attrs[name] for name in ("auction", "caller", "called_at")}}


class PadOrderChange(NewPadOrder, Editable):
    pass


class PadOrder(s.Serializer):
    """An order that was typed on a page may be invalid. Its figures are then null, and `errors` says why."""

    id = s.IntegerField(source="order.id")
    auction = s.IntegerField(source="order.auction_id", allow_null=True)
    ticker = s.CharField(source="order.ticker", allow_blank=True)
    amount = Figure(source="offer.amount", allow_null=True)
    percent = s.IntegerField(source="offer.percent", allow_null=True)
    rate = Quote(source="offer.quote", allow_null=True)
    client = s.CharField(source="client_name", allow_blank=True)
    client_id = s.IntegerField(source="client.id", allow_null=True)
    reference = s.CharField(source="order.reference", allow_blank=True)
    caller = s.CharField(source="order.caller", allow_blank=True)
    called_at = s.DateTimeField(source="order.called_at")
    taken_by = s.CharField(source="order.taken_by.name")
    state = s.ChoiceField(OrderState.choices, source="order.state")
    folio = s.IntegerField(allow_null=True)
    stamp = s.CharField(source="order.stamp", help_text="It changes whenever the order does.")

    def get_fields(self) -> dict[str, Any]:
        # As an attribute it would shadow the serializer's own `errors`.
        return {**super().get_fields(), "errors": s.SerializerMethodField("describe_problems")}

    @extend_schema_field(Problem(many=True))
    def describe_problems(self, checked: CheckedOrder) -> list[dict[str, str]]:
        return [
            {"code": one.code, "detail": one.detail(gettext), "attr": cell} for cell, one in checked.problems.items()
        ]


class PadSearch(Input):
    auction = Id(required=False)
    day = Day(required=False, help_text="All that were taken that day, whatever became of them.")


class Sending(Input):
    orders = s.ListField(child=Id(), min_length=1, max_length=MOST_ON_A_PAD)
    stamps = s.DictField(
        child=s.CharField(max_length=40),
        default=dict,
        help_text="Any order's `stamp` as you read it, by its id. If it has changed, its set is refused.",
    )
    confirm = s.BooleanField(default=False, help_text="As for a bid.")


class SentSet(s.Serializer):
    auction = s.IntegerField()
    orders = s.ListField(child=s.IntegerField())
    status = s.ChoiceField(["taken", "refused", Hold.WAITING.value])
    bids = Folio(many=True, help_text="Empty unless the set was taken.")
    warnings = Problem(many=True, required=False)
    receipt = s.DictField(required=False)
    release = s.UUIDField(required=False)

    def get_fields(self) -> dict[str, Any]:
        return {**super().get_fields(), "errors": Problem(many=True, required=False)}


class SentSets(s.Serializer):
    sets = SentSet(many=True)


class BoardRow(s.Serializer):
    auction = s.IntegerField(source="auction.id")
    ticker = s.CharField(source="auction.ticker")
    issuer = s.CharField(source="auction.issuer.name")
    rating = s.CharField(source="auction.rating_label", allow_blank=True)
    days = s.IntegerField(source="auction.days")
    target = Figure(source="auction.target")
    amount_unit = s.CharField(source="auction.amount_unit")
    reference = s.CharField(source="auction.reference", allow_blank=True)
    indicative_rate = Figure(source="auction.indicative_rate", allow_null=True)
    state = s.ChoiceField(State.choices, source="phase")
    opens_at = s.DateTimeField(source="auction.opens_at")
    closes_at = s.DateTimeField(source="auction.closes_at")
    orders_unsent = s.IntegerField(source="unsent")
    bids_awaiting_release = s.IntegerField(source="waiting")
    bids_sent = s.IntegerField(source="sent", help_text="For the control desk, those that this user keyed.")
    award = Figure(allow_null=True, help_text="Face value, in the note's currency.")


class BoardTranche(BookTranche):
    book = s.IntegerField(source="book.id")
    issuer = s.CharField(source="book.issuer.name")
    state = s.ChoiceField(State.choices, source="phase")
    opens_at = s.DateTimeField(source="book.opens_at")
    closes_at = s.DateTimeField(source="book.closes_at")
    orders_awaiting_release = s.IntegerField(source="waiting")
