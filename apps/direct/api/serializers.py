from typing import Any

from rest_framework import serializers as s

from apps.convocatorias.api.serializers import Draft
from apps.core.rest.fields import Figure, Id, Input
from apps.direct.models import Answer, Stage
from apps.direct.rules import LONGEST_NAME, MOST_BUYERS, Wanted

_OF_AN_AUCTION = """
    target maximum amount_unit indicative_rate mode tie cap_percent noncompetitive_percent opens_at closes_at
    investors discloses_book is_rehearsal seen
"""


class DirectBuyer(Input):
    organisation = Id(allow_null=True, default=None, help_text="A firm whose users confirm for it.")
    name = s.CharField(max_length=LONGEST_NAME, allow_blank=True, default="", help_text="Of a buyer with no user.")
    titles = s.IntegerField(min_value=0, max_value=2**62)

    def validate(self, attrs: dict[str, Any]) -> Any:
        return Wanted(attrs["organisation"], attrs["name"], attrs["titles"])


class NewDirectDeal(Draft):
    """A note's terms, as a draft gives them."""

    rate = Figure(help_text="The rate or spread, or a reopening's yield, in percent.")
    buyers = s.ListField(child=DirectBuyer(), max_length=MOST_BUYERS)

    def get_fields(self) -> dict[str, s.Field]:
        return {name: field for name, field in super().get_fields().items() if name not in _OF_AN_AUCTION.split()}


class DirectPurchase(s.Serializer):
    buyer = s.IntegerField(source="purchase.number", required=False, help_text="Its number. A buyer is not given it.")
    organisation = s.IntegerField(source="purchase.organisation_id", allow_null=True)
    name = s.CharField(source="purchase.name")
    titles = s.IntegerField(source="purchase.titles")
    state = s.ChoiceField(Answer.choices, source="answer")
    answered_at = s.DateTimeField(allow_null=True)
    cash = Figure(allow_null=True, help_text="Pesos. An estimate until the deal is placed.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if self.context["user"].is_bidder:
            del shown["buyer"]
        return shown


class DirectDeal(s.Serializer):
    id = s.IntegerField(source="deal.pk", help_text="Once it is placed, `auctions/ID/result/` has the same.")
    state = s.ChoiceField(Stage.choices, source="stage")
    ticker = s.CharField(source="deal.issue.ticker")
    issuer = s.CharField(source="deal.issue.issuer.name")
    lead = s.CharField(source="deal.issue.coordinator.name")
    rate = Figure(source="deal.rate")
    note = s.DictField(source="deal.issue.terms.note")
    issue_date = s.DateField(source="deal.issue.issue_date")
    settlement_date = s.DateField(source="deal.issue.settlement_date")
    maturity_date = s.DateField(source="deal.issue.maturity_date")
    closes_at = s.DateTimeField(source="deal.issue.closes_at", help_text="When it lapses, or when it was placed.")
    awaits_your_agreement = s.BooleanField(source="may_agree")
    purchases = DirectPurchase(many=True, source="rows", help_text="A buyer gets only its own.")


class DirectAnswer(Input):
    buyer = s.IntegerField(min_value=1, max_value=MOST_BUYERS, default=None, help_text="Only the lead gives it.")


class DirectClosing(Input):
    titles = s.IntegerField(help_text="The confirmed titles, as they were read.")
