from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers as s

from apps.bids.api.fields import Quote
from apps.bids.models import Channel, Hold
from apps.bids.rules.entry import MOST_IN_A_SET, Draft
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Attachment, Day, Figure, Id, Input
from apps.core.rest.schema import Problem
from apps.core.signing import instant


class NewBid(Input):
    amount = Figure(
        allow_null=True,
        default=None,
        help_text="In the auction's `amount_unit`. With a percent too, the lesser of both.",
    )
    percent = Figure(allow_null=True, default=None, help_text="Of the final amount, a whole number from 1 to 100.")
    rate = Quote(help_text="The rate or spread, in percent, or `NC` for a non-competitive bid.")
    client = s.CharField(max_length=500, allow_blank=True, allow_null=True, default="", help_text="Free text.")
    client_id = Id(allow_null=True, default=None, help_text="One of `firm/clients/`, in place of `client`.")
    reference = s.CharField(
        max_length=500, allow_blank=True, allow_null=True, default="", help_text="Your own. Only your firm sees it."
    )

    def validate(self, attrs: dict[str, Any]) -> Any:
        client = attrs["client"] or ""
        if client and attrs["client_id"]:
            raise s.ValidationError({"client_id": [_("Give a client or a client_id, not both.")]}, "two_clients")
        reference = attrs["reference"] or ""
        return Draft(attrs["amount"], attrs["percent"], attrs["rate"], client, reference, attrs["client_id"])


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
    reference = s.CharField(allow_blank=True)


class Accepted(s.Serializer):
    status = s.ChoiceField(["taken"])
    bids = Folio(many=True)
    warnings = Problem(many=True, help_text="The bids were taken. These are what a page would have pointed out first.")
    receipt = s.DictField(help_text="The signed receipt. Keep it: `cebur verify` finds it in the auction's record.")


class AwaitingRelease(s.Serializer):
    status = s.ChoiceField([Hold.WAITING.value])
    release = s.UUIDField(help_text="The set, in `releases/`. It has no folio until a second user releases it.")
    warnings = Problem(many=True)


class Offer(s.Serializer):
    amount = Figure(allow_null=True)
    percent = s.IntegerField(allow_null=True)
    rate = Quote(source="quote")
    client = s.CharField(allow_blank=True)


class BookedBid(Offer):
    folio = s.IntegerField()
    received_at = s.SerializerMethodField()
    organisation = s.IntegerField(source="organisation_id")
    bidder = s.CharField(source="submission.bidder_name")
    channel = s.CharField(source="submission.channel")
    via = s.ChoiceField(["web", "api", "phone", "email"], source="submission.via")
    receipt = s.UUIDField(source="submission_id")
    struck_out = s.CharField(source="strike.reason", allow_null=True, help_text="The reason, if it was.")

    def get_received_at(self, bid: Any) -> str:
        return instant(bid.received_at)


class Bid(BookedBid):
    """Only a bid's own firm is given the last four fields."""

    reference = s.CharField(allow_blank=True, required=False)
    client_id = s.IntegerField(source="registered_client_id", allow_null=True, required=False)
    entered_by = s.CharField(source="submission.entered_by", required=False)
    released_by = s.CharField(source="submission.released_by.name", allow_null=True, required=False)


class SheetBid(Offer):
    reference = s.CharField(allow_blank=True)


class SheetBids(s.Serializer):
    bids = SheetBid(many=True, source="drafts")
    ignored_columns = s.ListField(child=s.CharField())


class HeldSet(s.Serializer):
    id = s.UUIDField()
    auction = s.IntegerField(source="auction_id")
    state = s.ChoiceField(Hold.choices)
    amount = Figure(help_text="In pesos, with percentages counted at the maximum.")
    bids = SheetBid(many=True, source="drafts")
    via = s.CharField()
    entered_by = s.CharField()
    held_at = s.DateTimeField()
    ended_by = s.CharField(source="ended_by.name", allow_null=True)
    ended_at = s.DateTimeField(allow_null=True)


class HeldSetSearch(Input):
    day = Day(required=False, help_text="Those held on that day, whatever became of them. By default, those that wait.")


def _limit(help_text: str) -> Figure:
    return Figure(allow_null=True, default=None, help_text=help_text)


class Limits(Editable):
    per_bid = _limit("One bid.")
    per_user_day = _limit("All that one user sends in a day. The control desk counts as one more user.")
    per_issuer = _limit("Live bids and unsettled awards in one issuer's auctions.")
    per_day = _limit("All that the firm sends in a day.")
    release_above = _limit("A larger set awaits a second user's release.")
    by_user = s.DictField(child=Figure(), default=dict, help_text="In place of `per_user_day`, by the user's id.")
    by_issuer = s.DictField(child=Figure(), default=dict, help_text="In place of `per_issuer`, by the issuer's id.")

    def validate_by_user(self, amounts: dict[str, Decimal]) -> dict[int, Decimal]:
        return {Id().run_validation(holder): amount for holder, amount in amounts.items()}

    validate_by_issuer = validate_by_user
