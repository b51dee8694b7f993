from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers as s

from apps.bids.models import Channel
from apps.bids.rules.entry import MOST_IN_A_SET, Draft
from apps.core.rest.fields import Attachment, Figure, Id, Input
from apps.core.rest.schema import Problem
from apps.core.signing import instant


class NewBid(Input):
    amount = Figure(
        allow_null=True,
        default=None,
        help_text="In the auction's `amount_unit`. With a percent too, the lesser of both.",
    )
    percent = Figure(allow_null=True, default=None, help_text="Of the final amount, a whole number from 1 to 100.")
    rate = Figure(help_text="The rate or spread, in percent.")
    client = s.CharField(max_length=500, allow_blank=True, allow_null=True, default="")

    def validate(self, attrs: dict[str, Any]) -> Draft:
        return Draft(attrs["amount"], attrs["percent"], attrs["rate"], attrs["client"] or "")


class NewBids(Input):
    operation_code = s.CharField(max_length=100)
    bids = s.ListField(child=NewBid())
    confirm = s.BooleanField(
        default=False,
        help_text="Needed for a fixed rate over 3 points below the market, or an amount over 100 times the maximum.",
    )

    def to_internal_value(self, data: Any) -> Any:
        # Counted before they are read, so that a huge set is refused at once.
        if isinstance(data, dict) and isinstance(data.get("bids"), list) and len(data["bids"]) > MOST_IN_A_SET:
            message = _("Send at most %(most)s bids at a time.") % {"most": MOST_IN_A_SET}
            raise s.ValidationError({"bids": [message]}, "too_many_bids")
        return super().to_internal_value(data)


class KeyedBids(NewBids):
    organisation = Id()
    channel = s.ChoiceField(Channel.choices[1:])
    caller = s.CharField(max_length=150)
    reference = s.CharField(max_length=150, allow_blank=True, default="")
    evidence = Attachment(required=False)


class Folio(s.Serializer):
    folio = s.IntegerField()
    received_at = s.DateTimeField()


class Accepted(s.Serializer):
    bids = Folio(many=True)
    warnings = Problem(many=True, help_text="The bids were taken. These are what a page would have pointed out first.")
    receipt = s.DictField(help_text="The signed receipt. Keep it: `cebur verify` finds it in the auction's record.")


class Offer(s.Serializer):
    amount = Figure(allow_null=True)
    percent = s.IntegerField(allow_null=True)
    rate = Figure()
    client = s.CharField(allow_blank=True)


class Bid(Offer):
    folio = s.IntegerField()
    received_at = s.SerializerMethodField()
    organisation = s.IntegerField(source="organisation_id")
    bidder = s.CharField(source="submission.bidder_name")
    channel = s.CharField(source="submission.channel")
    receipt = s.UUIDField(source="submission_id")
    struck_out = s.CharField(source="strike.reason", allow_null=True, help_text="The reason, if it was.")

    def get_received_at(self, bid: Any) -> str:
        return instant(bid.received_at)


class SheetBids(s.Serializer):
    bids = Offer(many=True, source="offers")
    ignored_columns = s.ListField(child=s.CharField())
