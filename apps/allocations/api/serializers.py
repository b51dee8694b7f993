from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.allocations import models
from apps.allocations.models import Grouping, Offer
from apps.allocations.queries import packages
from apps.allocations.queries.reports import Report
from apps.core.money import rate_text
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Centavos, Figure, Id, Input, row_of
from apps.custody.models import Security
from apps.exchange.api.serializers import Price, quantity
from apps.exchange.models import Side
from apps.orders.api.serializers import Instruction, Originated, SeenOrder
from apps.orders.queries.clients import FIRM_WIDE


class NewGlobalOrder(Input):
    orders = s.ListField(child=Id(), min_length=1, max_length=2000, help_text="Ids of instructions.")
    is_directed = s.BooleanField(default=False)
    seen = s.DictField(
        child=SeenOrder(),
        required=False,
        help_text="By id, any of an order's `current` as you last read it. If one has changed, the answer is 409.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("seen", {}).keys() - {str(one) for one in attrs["orders"]}:
            raise s.ValidationError({"seen": gettext("There is no such field.")}, "unknown_field")
        return attrs


class GlobalOrder(s.Serializer):
    id = s.IntegerField(source="pk")
    instruction = Instruction(source="order.instruction")
    parts = s.SerializerMethodField(help_text="Ids of instructions.")
    deadline = s.DateTimeField(allow_null=True)
    split_at = s.DateTimeField(allow_null=True)

    def get_parts(self, found: Grouping) -> list[int]:
        return sorted(part.pk for part in found.parts.all())


class DirectedSplit(Originated):
    shares = s.DictField(child=s.IntegerField(min_value=0, max_value=10**12), help_text="Titles by contract number.")


class NewPackage(Input):
    security = row_of(Security)
    side = s.ChoiceField(Side.choices)
    qty = quantity()
    price = Figure()
    reason = s.CharField(max_length=300)
    short = s.BooleanField(default=False)


class Package(s.Serializer):
    id = s.IntegerField(source="pk")
    instruction = Instruction(source="order.instruction")
    reason = s.CharField()
    is_illiquid = s.BooleanField()
    is_restricted = s.BooleanField()
    closes_at = s.DateTimeField()
    closed_at = s.DateTimeField(allow_null=True)
    signed_at = s.DateTimeField(allow_null=True)
    digest = s.CharField(allow_blank=True)


class Correction(s.Serializer):
    fill = s.IntegerField(source="id")
    account = s.CharField(source="contract.number")
    qty = s.IntegerField()
    price = Price()
    cancelled_at = s.DateTimeField(source="reversal.at")


class PackageDetail(Package):
    current_digest = s.SerializerMethodField(help_text="Of the report as it stands now.")
    corrections = s.SerializerMethodField(help_text="The signed rows whose trades were cancelled afterwards.")

    def get_current_digest(self, package: models.Package) -> str:
        return Report(package).digest

    @extend_schema_field(Correction(many=True))
    def get_corrections(self, package: models.Package) -> Any:
        is_firm_wide = self.context["user"].role in FIRM_WIDE
        return Correction(Report.as_signed(package).cancelled_since if is_firm_wide else [], many=True).data


class SeenReport(s.Serializer):
    current_digest = s.CharField(max_length=64, required=False)


class Signature(s.Serializer):
    seen = SeenReport(required=False, help_text="The package as you last read it. If its report has changed, 409.")


class NewOffer(Input):
    contract = Id()
    qty = quantity()
    reason = s.CharField(max_length=300)
    total = Figure(required=False, help_text="What you expect it to come to. If it comes to another sum, 409.")


class OfferedLot(s.Serializer):
    qty = s.IntegerField()
    price = Price()


class OfferQuote(s.Serializer):
    lots = OfferedLot(many=True)
    value = Centavos()
    commission = Centavos()
    iva = Centavos()
    total = Centavos(help_text="What the client pays for a purchase, or is paid for a sale.")


class PackageOffer(s.Serializer):
    id = s.IntegerField()
    account = s.CharField(source="contract.number")
    symbol = s.CharField(source="package.order.instruction.symbol")
    side = s.CharField(source="package.order.side")
    qty = s.IntegerField()
    prices = s.SerializerMethodField()
    best_price = Price(allow_null=True)
    is_illiquid = s.BooleanField(source="package.is_illiquid")
    closes_at = s.DateTimeField(source="package.closes_at")
    answer_by = s.SerializerMethodField(help_text="Before `closes_at`, for a discretionary account.")
    quote = OfferQuote(allow_null=True, help_text="Its firm prices and total, which do not change.")
    state = s.CharField(help_text=", ".join(models.OfferState.values))
    cancelled_qty = s.IntegerField(help_text="Titles allocated whose trades were then cancelled.")
    answered_by = s.CharField(allow_blank=True)
    channel = s.CharField(allow_blank=True)
    reference = s.CharField(allow_blank=True)
    instruction = s.IntegerField(source="order_id", allow_null=True)

    @extend_schema_field(s.DateTimeField())
    def get_answer_by(self, offer: Offer) -> str:
        return s.DateTimeField().to_representation(packages.answer_by(offer))

    def get_prices(self, offer: Offer) -> list[str]:
        return [rate_text(price) for price in packages.prices(offer.package)]


class Consent(Editable, Originated):
    is_accepted = s.BooleanField()


class MissedDeadline(s.Serializer):
    id = s.IntegerField()
    duty = s.CharField()
    instruction = s.IntegerField(source="order_id", allow_null=True)
    contract = s.IntegerField(source="contract_id", allow_null=True)
    due_at = s.DateTimeField()
    noticed_at = s.DateTimeField()
