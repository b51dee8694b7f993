from rest_framework import serializers as s

from apps.core.rest.fields import Answer, Day, Figure, Id, Input, row_of
from apps.custody.api.serializers import symbol
from apps.exchange.api.serializers import Price, quantity
from apps.exchange.models import Side
from apps.participants.models import Organisation
from apps.placements import models
from apps.placements.services.offerings import KINDS


class NewPlacement(Input):
    method = s.ChoiceField(models.Method.values[1:])
    venue = Id()
    issuer = row_of(Organisation)
    name = s.CharField(max_length=150)
    kind = s.ChoiceField([kind.value for kind in KINDS], default="equity")
    titles = quantity()
    price = Figure()
    underlying = symbol(required=False, help_text="This and the next four are a warrant's.")
    is_call = s.BooleanField(default=True)
    strike = Figure(required=False)
    ratio = Figure(required=False)
    expires_on = Day(required=False)
    symbol = s.CharField(max_length=20)


class SeenFiling(s.Serializer):
    titles = Figure(required=False)
    price = Figure(required=False)
    strike = Figure(required=False, allow_null=True)
    ratio = Figure(required=False, allow_null=True)


class PlacementAnswer(Answer):
    reason = s.CharField(max_length=300, allow_blank=True, default="")
    seen = SeenFiling(required=False, help_text="Its figures as you last read them. If one has changed, 409.")


class OverAllotment(Input):
    titles = quantity()
    at = s.DateTimeField(read_only=True)


class Stabilisation(Input):
    day = Day()
    side = s.ChoiceField(Side.choices)
    qty = quantity()
    price = Price()
    is_late = s.BooleanField(read_only=True)


class Placement(s.Serializer):
    id = s.IntegerField()
    method = s.CharField(help_text=", ".join(models.Method.values))
    state = s.CharField(help_text=", ".join(models.State.values))
    auction = s.IntegerField(source="auction_id", allow_null=True)
    symbol = s.CharField()
    name = s.CharField()
    kind = s.CharField()
    issuer = s.IntegerField(source="issuer_id")
    lead = s.IntegerField(source="lead_id")
    titles = s.IntegerField()
    price = Price()
    strike = Price(allow_null=True)
    ratio = Price(allow_null=True)
    placed_on = s.DateField(allow_null=True)
    over_allotments = OverAllotment(many=True)
    stabilisations = Stabilisation(many=True)


class NotePayment(s.Serializer):
    kind = s.CharField(help_text="interest, repayment, call or redemption.")
    number = s.IntegerField(allow_null=True, help_text="The period. Null for all but interest.")
    starts = s.DateField(allow_null=True)
    day = s.DateField()
    rate = Figure(allow_null=True)
    amount = Figure(allow_null=True, help_text="Pesos a title, to six decimals.")
    status = s.CharField(help_text="scheduled, estimated, no_rate, pending, failed, settled or elsewhere.")
    fixing_day = s.DateField(allow_null=True, help_text="The last day whose reference value a floating period uses.")
