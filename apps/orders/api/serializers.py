from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.rest.fields import Centavos, Figure, Id, Input, Moment
from apps.custody.api.serializers import Period
from apps.exchange.api.serializers import ByRate, Price, quantity
from apps.exchange.models import OrderType, Side
from apps.exchange.wording import MODES
from apps.orders import models, wording
from apps.orders.queries import execution
from apps.orders.queries import instructions as queries
from apps.orders.services.records import Origin

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class Originated(Input):
    """An adviser or a trader says how the client gave it."""

    channel = s.ChoiceField([one for one in models.Channel.values if one not in ("web", "dma")], default="api")
    person = Id(help_text="The id of the authorised person.", **_OPTIONAL)
    reference = s.CharField(max_length=100, default="", allow_blank=True, help_text="The recording or the letter.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        origin = Origin(attrs.pop("channel"), attrs.pop("person", None), attrs.pop("reference"))
        return attrs | {"origin": origin}


class AmendableTerms(Originated):
    qty = quantity(required=False, help_text="The new total, with what has traded.")
    price = Figure(required=False)
    limit = Figure(required=False)
    until = Moment(**_OPTIONAL)
    peak = quantity(**_OPTIONAL)
    min_qty = quantity(**_OPTIONAL)


class Guidance(Input):
    """What the client asks of its `method`. The hours are Mexico City's."""

    starts = s.TimeField(required=False)
    ends = s.TimeField(required=False)
    interval = s.IntegerField(required=False, help_text="Seconds between slices.")
    rate_pct = Figure(required=False)
    urgency = s.IntegerField(required=False, help_text="1, 2 or 3.")


class NewInstruction(ByRate, AmendableTerms):
    account = s.CharField(max_length=20, help_text="The contract's number.")
    route = s.ChoiceField(models.Route.choices, default="book")
    side = s.ChoiceField(Side.choices)
    symbol = s.CharField(max_length=20)
    type = s.ChoiceField(OrderType.choices, default="limit")
    qty = quantity(**_OPTIONAL)
    amount = Figure(help_text="Pesos, instead of `qty`.", **_OPTIONAL)
    price = Figure(**_OPTIONAL)
    limit = Figure(**_OPTIONAL)
    mode = s.ChoiceField(list(MODES), **_OPTIONAL)
    tif = s.ChoiceField(["day", "ioc", "fok"], default="day")
    short = s.BooleanField(default=False)
    venue = s.CharField(max_length=10, help_text="A venue's code. Without it, the router chooses.", **_OPTIONAL)
    method = s.ChoiceField(models.Method.choices, help_text="How the client asks the desk to work it.", **_OPTIONAL)
    ground = s.ChoiceField(models.Ground.choices, help_text="An adviser's exception for the desk.", **_OPTIONAL)
    guidance = Guidance(**_OPTIONAL)


class Receipt(s.Serializer):
    id = s.IntegerField()
    folio = s.IntegerField()
    received_at = s.DateTimeField(source="at")


class ClientFill(s.Serializer):
    id = s.IntegerField()
    instruction = s.IntegerField(source="order_id")
    account = s.CharField(source="contract.number")
    qty = s.IntegerField(help_text="Negative in one that reverses a cancelled trade.")
    price = Price()
    venue = s.CharField(source="execution.listing.venue.code")
    traded_at = s.DateTimeField(source="execution.at")
    allocated_at = s.DateTimeField(source="at")
    due_on = s.DateField()
    basis = s.CharField()
    value = Centavos()
    accrued = Centavos()
    commission = Centavos()
    iva = Centavos()
    reverses = s.IntegerField(source="reverses_id", allow_null=True)


class OrderTerms(s.Serializer):
    route = s.CharField()
    side = s.CharField()
    type = s.CharField()
    qty = s.IntegerField()
    amount = Figure(allow_null=True)
    price = Price(allow_null=True)
    limit = Price(allow_null=True)
    mode = s.CharField(allow_blank=True)
    tif = s.CharField()
    until = s.DateTimeField(allow_null=True)
    peak = s.IntegerField(allow_null=True)
    min_qty = s.IntegerField(allow_null=True)
    short = s.BooleanField()
    method = s.CharField(allow_blank=True)


class Seen(Input):
    """Takes any of its fields, and needs none."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields


class SeenOrder(Seen, OrderTerms):
    filled = s.IntegerField()


class InstructionChange(ByRate, AmendableTerms):
    seen = SeenOrder(
        required=False,
        help_text="Any of `current`, and `filled`, as you last read them. If one has changed, the answer is 409.",
    )


class Instruction(Receipt, OrderTerms):
    """Its terms are as it was given. `status`, `filled` and `current` are of its order, now."""

    purpose = s.CharField()
    amends = s.IntegerField(source="amends_id", allow_null=True)
    account = s.CharField(allow_blank=True)
    symbol = s.CharField()
    channel = s.CharField()
    person = s.CharField(allow_blank=True)
    reference = s.CharField(allow_blank=True)
    ground = s.CharField(allow_blank=True)
    guidance = Guidance(source="guided")
    rate = Figure(allow_null=True, help_text="The yield or spread that a note's price was given as.")
    prices = s.JSONField(help_text="Each venue's when it was received.")
    status = s.SerializerMethodField(
        help_text="held, waiting, working, filled, cancelled, expired, rejected or refused."
    )
    reason = s.SerializerMethodField()
    filled = s.SerializerMethodField()
    awaiting_split = s.IntegerField(
        source="made.awaiting_split",
        default=0,
        help_text="At least this many more have traded for it in a global order that is yet to be split.",
    )
    expires_at = s.DateTimeField(source="made.expires_at", allow_null=True)
    commission_pct = Figure(source="made.commission_pct", allow_null=True, help_text="As it was given under.")
    iva_pct = Figure(source="made.iva_pct", allow_null=True)
    current = OrderTerms(source="made", allow_null=True)

    def get_status(self, one: models.Instruction) -> str:
        return one.made.status if one.made and not one.problems else "refused"

    def get_reason(self, one: models.Instruction) -> str:
        return (
            refusal.detail(gettext) if (refusal := one.refusal) else wording.reason(one.made.ending if one.made else "")
        )

    def get_filled(self, one: models.Instruction) -> int:
        return one.made.filled if one.made else 0


class FilledInstruction(Instruction):
    fills = s.SerializerMethodField(help_text="Those that stand. `fills/` also has the cancelled ones.")

    @extend_schema_field(ClientFill(many=True))
    def get_fills(self, one: models.Instruction) -> Any:
        if one.made is None:
            return []
        return ClientFill(queries.standing_fills(self.context["user"], one.made), many=True).data


class InstructionSearch(Period):
    q = s.CharField(max_length=100, required=False)
    symbol = s.CharField(max_length=20, required=False)
    state = s.ChoiceField([*models.Status.values, "live", "refused"], required=False)
    channel = s.ChoiceField(models.Channel.choices, required=False)


class OrderEvent(s.Serializer):
    id = s.IntegerField()
    at = s.DateTimeField()
    kind = s.CharField()
    detail = s.JSONField()
    prices = s.JSONField()


class RoutedLeg(s.Serializer):
    id = s.IntegerField(source="pk")
    slice = s.IntegerField(source="slice_id")
    at = s.DateTimeField(source="decision.at")
    venue = s.CharField(source="listing.venue.code")
    qty = s.IntegerField(source="sent.qty", allow_null=True, help_text="Null where other clients have a part in it.")
    price = Price(source="sent.price", allow_null=True)
    filled = s.IntegerField(allow_null=True)
    open_qty = s.IntegerField(allow_null=True)
    why = s.CharField()
    draw = Figure(source="decision.draw")
    books = s.JSONField(source="decision.books")
    split_qty = s.IntegerField(
        source="decision.split_qty",
        allow_null=True,
        help_text="For a fill-or-kill order, the titles that all the venues together showed within its limit.",
    )
    whole_cost = s.SerializerMethodField(help_text="The pesos that it lost by going whole to one venue.")

    def get_whole_cost(self, leg: Any) -> str | None:
        cost = execution.cost_of_going_whole(leg, leg.value)
        return None if cost is None else f"{cost:f}"

    def to_representation(self, instance: Any) -> Any:
        return super().to_representation(instance) | dict.fromkeys(
            () if instance.is_sized else ("qty", "filled", "open_qty")
        )


class BlotterLine(s.Serializer):
    state = s.CharField(help_text="next, behind, away or started.")
    is_workable = s.BooleanField()
    unsent = s.IntegerField(source="order.unsent")
    instruction = Instruction(source="order.instruction")


class SeenDeskOrder(SeenOrder):
    unsent = s.IntegerField()


class NewSlice(Input):
    qty = quantity()
    price = Figure(**_OPTIONAL)
    is_immediate = s.BooleanField(default=False)
    peak = quantity(**_OPTIONAL)
    venue = s.CharField(max_length=10, **_OPTIONAL)
    seen = SeenDeskOrder(
        required=False,
        help_text="Any of `current`, `filled` and `unsent` as you last read them. If one changed, the answer is 409.",
    )


class Slice(s.Serializer):
    id = s.IntegerField()
    at = s.DateTimeField()
    type = s.CharField()
    qty = s.IntegerField()
    price = Price(allow_null=True)
    executed = s.IntegerField()
    is_open = s.BooleanField()
    ending = s.CharField(allow_blank=True)


class SeenPlan(Seen):
    method = s.CharField(allow_null=True)
    state = s.CharField(allow_null=True)
    starts = s.DateTimeField()
    ends = s.DateTimeField()
    interval = s.IntegerField()
    rate_pct = Figure(allow_null=True)
    urgency = s.IntegerField()
    peak = s.IntegerField(allow_null=True)


class PlanChange(Input):
    seen = SeenPlan(
        required=False,
        help_text="Any of the plan's terms and its state as you last read them. If one has changed, the answer is 409.",
    )


class NewAlgorithm(PlanChange):
    method = s.ChoiceField(models.Method.choices[1:])
    starts = Moment(**_OPTIONAL)
    ends = Moment(**_OPTIONAL)
    interval = s.IntegerField(min_value=1, max_value=3600, default=60, help_text="Seconds between slices.")
    rate_pct = Figure(**_OPTIONAL)
    urgency = s.IntegerField(min_value=1, max_value=3, default=2)
    peak = quantity(**_OPTIONAL)


class AlgorithmState(PlanChange):
    state = s.ChoiceField(models.StrategyState.choices)


class Algorithm(s.Serializer):
    method = s.CharField(source="plan.method")
    state = s.CharField(source="plan.state")
    starts = s.DateTimeField(source="plan.starts")
    ends = s.DateTimeField(source="plan.ends")
    interval = s.IntegerField(source="plan.interval.seconds", help_text="Seconds between slices.")
    rate_pct = Figure(source="plan.rate_pct", allow_null=True)
    urgency = s.IntegerField(source="plan.urgency")
    peak = s.IntegerField(source="plan.peak", allow_null=True)
    reason = s.CharField(allow_blank=True, help_text="Why it paused or stopped.")
    done = s.IntegerField(source="score.qty")
    average = Figure(source="score.average", allow_null=True)
    arrival = Figure(source="score.arrival")
    vwap = Figure(source="score.vwap", allow_null=True)
    to_arrival = Figure(source="score.to_arrival", allow_null=True, help_text="Basis points. Positive is a cost.")
    to_vwap = Figure(source="score.to_vwap", allow_null=True)


class VenueSplit(s.Serializer):
    venue = s.CharField()
    drawn = s.IntegerField()
    real_pct = Figure(allow_null=True)
    expected_pct = Figure(allow_null=True)
    legs = s.IntegerField()
    qty = s.IntegerField()
    value = Figure()


class ExecutionReport(s.Serializer):
    first = s.DateField()
    last = s.DateField()
    venues = VenueSplit(source="by_venue", many=True)
    reasons = s.DictField(child=s.IntegerField())
    taken = s.IntegerField()
    at_best_pct = Figure(allow_null=True)
    to_screen = Figure()
    to_other = Figure()
