from rest_framework import serializers as s

from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Id, Input, Moment, Reason, row_of
from apps.custody.api.serializers import symbol
from apps.exchange import models
from apps.exchange.api.serializers import Price
from apps.exchange.rules.limits import Limits
from apps.participants.models import Organisation


class NewSuspension(Reason):
    scope = s.ChoiceField(models.Scope.choices)
    security = symbol(required=False, help_text="For an instrument.")
    venue = row_of(models.Venue, required=False, help_text="For the session, or a member.")
    organisation = row_of(Organisation, required=False, help_text="For a member.")


class SuspensionRecord(s.Serializer):
    id = s.IntegerField()
    scope = s.CharField()
    security = s.CharField(allow_null=True)
    venue = s.IntegerField(source="venue_id", allow_null=True)
    organisation = s.IntegerField(source="organisation_id", allow_null=True)
    reason = s.CharField(source="why", allow_blank=True)
    at = s.DateTimeField()
    lifted_at = s.DateTimeField(allow_null=True)


class Call(Reason):
    minutes = s.IntegerField()
    base = Figure(required=False)


class NewAuctionCall(Call):
    starts_at = Moment()


class AuctionCall(s.Serializer):
    id = s.IntegerField()
    listing = s.IntegerField(source="listing_id")
    starts_at = s.DateTimeField()
    ends_at = s.DateTimeField()
    base = Price(allow_null=True)
    reason = s.CharField()
    state = s.CharField(help_text=", ".join(models.CallState.values))


class Purge(Reason):
    order = Id(required=False, help_text="Left out, all the member's orders on the venue.")


class Pace(Editable):
    messages_per_second = s.IntegerField(
        min_value=0, max_value=10**6, allow_null=True, help_text="Null follows the venue, and 0 is no limit."
    )


class SpecialHours(Reason, Editable):
    id = s.IntegerField(read_only=True)
    day = Day()
    kind = s.ChoiceField(models.Kind.choices, allow_blank=True, default="", help_text="Empty for the whole session.")
    opens = s.TimeField(allow_null=True, default=None, help_text="In Mexico City. Null is the usual time.")
    closes = s.TimeField(allow_null=True, default=None)


class LimitChange(s.Serializer):
    id = s.IntegerField()
    listing = s.IntegerField(source="listing_id", allow_null=True, help_text="Null for the whole venue.")
    starts_on = s.DateField()
    limits = s.DictField(child=s.CharField())


class TradingLimits(Editable):
    """One left out follows the venue, or the default."""

    starts_on = Day(required=False, write_only=True, help_text="Left out, they apply at once.")
    announced = LimitChange(read_only=True, allow_null=True, help_text="A change yet to apply, which a PUT replaces.")

    def get_fields(self) -> dict[str, s.Field]:
        return super().get_fields() | {name: Figure(required=False) for name in Limits._fields}


class Flag(s.Serializer):
    id = s.IntegerField()
    security = s.CharField()
    kind = s.CharField(help_text="volume or idle.")
    day = s.DateField()
    volume = s.IntegerField(allow_null=True)
    usual = s.IntegerField(allow_null=True)


class NewCertificate(Input):
    listing = Id()
    first = Day()
    last = Day()
    requester = s.CharField(max_length=150, required=False, help_text="The operator gives it. A member is its own.")


class Certificate(s.Serializer):
    id = s.IntegerField()
    listing = s.IntegerField(source="listing_id")
    document = s.JSONField()


class PriceQuery(Input):
    price = Figure(required=False)


class Yield(s.Serializer):
    price = Price()
    rate = Figure(allow_null=True, help_text="The yield in percent.")
    spread = Figure(allow_null=True, help_text="A floating note's spread in percent.")
    accrued = Figure(allow_null=True, help_text="Pesos a title. Null while the period lacks its reference value.")
    settles_on = s.DateField()
