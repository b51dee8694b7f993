from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.awards.api.costs import NetCost
from apps.awards.files import name_confirmation
from apps.awards.queries import disclosure
from apps.awards.queries.allotments import DayRow
from apps.awards.queries.books import Choice
from apps.awards.rules.allotments import ClientAward
from apps.bids.api.fields import Quote
from apps.core.rest.fields import Day, Figure, Id, Input
from apps.participants.access import caller


def _maybe(**options: Any) -> Figure:
    return Figure(allow_null=True, **options)


@extend_schema_field(Figure(allow_null=True))
class Price(Figure):
    """To the auction's price decimals, which the context gives."""

    def to_representation(self, value: Any) -> str:
        return f"{value:.{self.context['auction'].price_decimals}f}"


class Strike(Input):
    reason = s.CharField(max_length=300)


class _Choice(Input):
    amount = _maybe(default=None, help_text="In the auction's `amount_unit`.")
    cutoff = _maybe(default=None, help_text="A rate that was bid. Without it, the best rates that cover the amount.")
    void = s.BooleanField(default=False)
    reference_rate = _maybe(default=None, help_text="The day's value, only if the preview says `needs_reference`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["void"] == (attrs["amount"] is not None):
            raise s.ValidationError(
                {"amount": _("Give an amount, or declare it void, but not both.")}, "amount_or_void"
            )
        return attrs | {"choice": Choice(attrs["amount"], attrs["cutoff"], attrs["reference_rate"])}


class LinkedChoice(_Choice):
    auction = Id()


class Trial(_Choice):
    linked = s.ListField(child=LinkedChoice(), max_length=10, default=list, help_text="One for each linked issue.")


class Decision(Trial):
    book_version = s.CharField(max_length=64, help_text="From the preview that was looked at.")


class ProposedIssue(s.Serializer):
    auction = s.IntegerField()
    amount = _maybe(help_text="Null declares it void.")
    cutoff = _maybe()
    reference_rate = _maybe(help_text="The value that its author entered, if any.")


class Proposal(s.Serializer):
    by = s.CharField(source="by.username")
    at = s.DateTimeField()
    book_version = s.CharField()
    issues = ProposedIssue(many=True)


class Figures(s.Serializer):
    status = s.CharField()
    amount = Figure(help_text="Face value. It, the demand and the prices are in the note's `currency`.")
    amount_in_pesos = Figure(help_text="At the issue date's UDI, for a note in UDIs.")
    cutoff = _maybe()
    rate = _maybe()
    lowest_rate = _maybe()
    weighted_rate = _maybe()
    price = _maybe(help_text="At `rate`. At a weighted rate each winner pays its own, which `awards/` gives.")
    accrued = _maybe(help_text="The interest that each title carries on top of its price, if priced by coupons.")
    proceeds = Figure(help_text="Pesos, as all cash is.")
    top_up = Figure()
    top_up_cash = Figure()
    bid_to_cover = _maybe()
    filled_at_cutoff = _maybe()


class Outcome(Figures):
    interest_cost = Figure()
    noncompetitive = _maybe(help_text="What the bids with no rate got. Only for whoever sees the book.")
    trimmed_bids = s.IntegerField(allow_null=True, help_text="How many the cap cut. Only for whoever sees the book.")


class Rung(s.Serializer):
    cutoff = Figure()
    bids = s.IntegerField()
    demand = Figure()
    trimmed = Figure(help_text="What the cap took off this rate. `demand` is the rest.")
    cumulative = Figure(help_text="It starts from what the non-competitive bids get.")
    outcome = Outcome()
    cost = NetCost(allow_null=True)


class Stake(s.Serializer):
    organisation = s.IntegerField()
    name = s.CharField()
    bids = s.IntegerField()
    trimmed_bids = s.IntegerField()
    demand = Figure()
    amount = Figure()
    cash = Figure()


class Issue(s.Serializer):
    auction = s.IntegerField()
    currency = s.CharField()
    reference_rate = _maybe()
    reference_day = s.DateField(allow_null=True)
    needs_reference = s.BooleanField(help_text="That value is over 7 days old, so a decision must give the day's.")
    top_up_offered = s.BooleanField()
    outcome = Outcome()
    cost = NetCost(allow_null=True)
    ladder = Rung(many=True)
    participants = Stake(many=True)


class Preview(s.Serializer):
    book_version = s.CharField()
    issues = Issue(many=True)


class Result(Outcome):
    auction = s.IntegerField(source="auction_id")
    ticker = s.CharField(source="auction.ticker")
    maturity_date = s.DateField(source="auction.maturity_date")
    reference = s.CharField(source="auction.reference")
    currency = s.CharField(source="auction.currency")
    ending = s.CharField()
    decided_at = s.DateTimeField()
    reference_rate = _maybe()
    reference_day = s.DateField(allow_null=True)
    reference_entered = s.BooleanField(help_text="The issuer gave the reference rate with its decision.")
    is_brief = s.BooleanField(help_text="Too few firms bid, so the caller gets only the amount and the rate.")
    proceeds = _maybe()
    interest_cost = _maybe()
    top_up = _maybe()
    top_up_cash = _maybe()
    filled_at_cutoff = _maybe(help_text="A percentage. It is whole unless the caller may see the book.")
    demand = _maybe()
    bids = s.IntegerField(allow_null=True)
    struck = s.IntegerField(allow_null=True)
    bidders = s.IntegerField(allow_null=True)
    winning_bids = s.IntegerField(allow_null=True)
    winners = s.IntegerField(allow_null=True)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance) | instance.figures
        # With few bidders, the demand that an issuer turned down would give a rival's bids away.
        return shown | {"demand": None} if instance.is_void else shown


class PastResult(Result):
    """Takes a result as it is stored, and gives it as the context's user may see it."""

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(disclosure.show_result(instance, self.context["user"]))


class Award(s.Serializer):
    folio = s.IntegerField()
    organisation = s.IntegerField(source="organisation_id")
    client = s.CharField(allow_blank=True)
    rate = Quote(source="quote")
    is_trimmed = s.SerializerMethodField(help_text="Its firm's cap cut it.")
    allocated = Figure(source="award.amount")
    price = Price(source="award.price", allow_null=True)
    cash = Figure(source="award.cash")
    reference = s.CharField(required=False, allow_blank=True, help_text="The firm's own. Nobody else gets this field.")
    client_id = s.IntegerField(required=False, allow_null=True, help_text="In the firm's register. Only it gets this.")

    def get_is_trimmed(self, bid: Any) -> bool:
        return hasattr(bid, "trim")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if own := self.context["own"].get(instance.folio):
            shown |= {"client": own.text, "client_id": own.client.id}
        else:
            del shown["reference"], shown["client_id"]
        return shown | {name: shown[name] or "0.00" for name in ("allocated", "cash")}


class _OfClient(s.Serializer):
    client = s.CharField(source="client.name", allow_blank=True, help_text="Empty for the firm's own account.")
    client_id = s.IntegerField(source="client.id", allow_null=True, help_text="Its entry in the register, if any.")
    contract = s.CharField(source="client.contract", allow_blank=True)


class Holding(_OfClient):
    titles = s.IntegerField()
    amount = Figure()
    price = Price()
    cash = Figure()


class Holdings(s.Serializer):
    named = Holding(many=True, help_text="Won by bids that named their client.")
    pools = Holding(many=True, help_text="Won with no client named, by price.")
    assigned = Holding(many=True, help_text="The member's split of the pools.")


class Part(Input):
    client = s.CharField(max_length=500, allow_blank=True, default="", help_text="Empty for the member's own account.")
    amount = Figure()
    price = _maybe(default=None, help_text="Needed if the pools have several prices.")
    client_id = Id(default=None, allow_null=True, help_text="An entry of the register, in place of `client`.")


class Assignment(Input):
    lines = s.ListField(child=Part())


class ClientCorrection(Input):
    client = s.CharField(
        max_length=500,
        allow_blank=True,
        required=False,
        help_text="A name or a contract in the register, or a new name. Empty for the firm's own account.",
    )
    client_id = Id(required=False, help_text="An entry of the register, in place of `client`.")
    is_new = s.BooleanField(default=False, help_text="Register the name, although it has near matches.")
    version = s.IntegerField(default=None, allow_null=True, help_text="As last read. If it has moved, nothing changes.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("client" in attrs) == ("client_id" in attrs):
            raise s.ValidationError({"client": _("Give a client or a client_id, but not both.")}, "required")
        return {"client": "", "client_id": None} | attrs


class PastCorrection(s.Serializer):
    client = s.CharField(allow_blank=True)
    client_id = s.IntegerField(source="registered_client_id", allow_null=True)
    by = s.CharField(source="by.username")
    at = s.DateTimeField()


class BidClient(_OfClient):
    folio = s.IntegerField(source="bid.folio")
    reference = s.CharField(source="bid.reference", allow_blank=True)
    signed_client = s.CharField(source="bid.client", allow_blank=True, help_text="As the bid was sent.")
    version = s.IntegerField()
    corrections = PastCorrection(many=True)


class AwardConfirmation(_OfClient):
    titles = s.IntegerField()
    amount = Figure()
    cash = Figure()
    url = s.SerializerMethodField(help_text="Of its PDF.")

    def get_url(self, award: ClientAward) -> str:
        request = self.context["request"]
        auction = self.context["auction"]
        name = name_confirmation(caller(request), auction, award.client)
        return request.build_absolute_uri(reverse("api:file", args=[auction.id, name, "pdf"]))


class WonFilter(Input):
    only_won = s.BooleanField(default=False, help_text="Leave out the bids that got no titles.")


class AwardDayFilter(WonFilter):
    day = Day(default=None, help_text="On which the auctions were decided, in Mexico City. By default today.")


class DayAward(s.Serializer):
    auction = s.IntegerField(source="auction.id")
    ticker = s.CharField(source="auction.ticker")
    isin = s.CharField(source="auction.isin", allow_blank=True)
    folio = s.IntegerField(source="allotment.folio")
    reference = s.CharField(source="allotment.reference", allow_blank=True)
    client = s.CharField(source="allotment.client.name", allow_blank=True, help_text="Empty for the own account.")
    client_id = s.IntegerField(source="allotment.client.id", allow_null=True)
    contract = s.CharField(source="allotment.client.contract", allow_blank=True)
    rfc = s.CharField(source="allotment.client.rfc", allow_blank=True)
    status = s.CharField(source="allotment.status", help_text="won, lost, struck, or void if its auction is.")
    rate = Quote(source="allotment.offer.quote")
    is_trimmed = s.BooleanField(source="allotment.is_trimmed", help_text="The firm's cap cut the bid.")
    titles = s.IntegerField(source="allotment.titles")
    currency = s.CharField(source="auction.currency", help_text="Of the price.")
    price = _maybe(source="allotment.price")
    cash = Figure(source="allotment.cash", help_text="Pesos.")
    settlement_date = s.DateField(source="auction.settlement_date", allow_null=True)

    def to_representation(self, instance: DayRow) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if instance.allotment.price is None:
            return shown | {"settlement_date": None}
        return shown | {"price": f"{instance.allotment.price:.{instance.auction.price_decimals}f}"}


class Payment(s.Serializer):
    participant = s.CharField()
    client = s.CharField(source="holding.client.told_name", allow_blank=True)
    titles = s.IntegerField(source="holding.titles")
    price = Price(source="holding.price")
    cash = Figure(source="holding.cash")
    is_pending = s.BooleanField(help_text="The member has yet to assign it.")
    is_top_up = s.BooleanField()


class Duty(s.Serializer):
    name = s.CharField()
    description = s.CharField(source="label")
    owed_by = s.CharField(source="role")
    due_at = s.DateTimeField()
    done_at = s.DateTimeField(allow_null=True)
    status = s.CharField(help_text="pending, overdue, done, late or missed.")
