from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers as s

from apps.core.rest.fields import Centavos, Day, Figure, Id, Input
from apps.notes.rules.asking import GIVEN
from apps.otc.models import Side, TicketState
from apps.otc.queries.requests import Outcome
from apps.otc.queries.trades import Stage

_LARGEST = 2**62


def _optional(field: type[s.Field], help_text: str | None = None) -> Any:
    return field(allow_null=True, default=None, help_text=help_text)


class Retyping(Input):
    rate_again = _optional(Figure, "The rate once more, if it is over 100 basis points from the reference.")


class _Dealing(Retyping):
    account = _optional(Id, "A client's account of the firm. By default the firm's own.")


class TicketConfirming(_Dealing):
    reporto_rate_again = _optional(Figure, "A reporto's rate once more, if it is as far from its own reference.")


class NewQuote(_Dealing):
    """Exactly one of `yield`, `spread` and `price` is given."""

    spread = Figure(required=False, help_text="Of a floating note, in percent.")
    price = Figure(required=False, help_text="Clean, for a title.")

    def get_fields(self) -> dict[str, Any]:
        return {"yield": Figure(required=False, help_text="In percent."), **super().get_fields()}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = [name for name in GIVEN if name in attrs]
        if len(given) != 1:
            raise s.ValidationError(_("Give exactly one of yield, spread and price."), "one_figure")
        return {"given": given[0], "figure": attrs.pop(given[0]), **attrs}


class NewTicket(NewQuote, TicketConfirming):
    symbol = s.CharField(max_length=40)
    side = s.ChoiceField(Side.choices, help_text="The caller's.")
    counterparty = Id(help_text="An organisation's id.")
    titles = s.IntegerField(min_value=0, max_value=_LARGEST)
    settles_on = _optional(Day, "By default today, or the next business day.")
    ends_on = _optional(Day, "It makes the ticket a reporto.")
    haircut = _optional(Figure, "A reporto's, in percent of the dirty price.")
    reporto_rate = _optional(Figure)
    replaces = _optional(Id, "A proposed ticket between the same two firms, which this one ends.")


class NewQuoteRequest(Input):
    symbol = s.CharField(max_length=40)
    side = s.ChoiceField(Side.choices, help_text="The caller's.")
    titles = s.IntegerField(min_value=0, max_value=_LARGEST)
    dealers = s.ListField(child=Id(), max_length=100, help_text="Ids of up to ten organisations.")
    minutes = s.IntegerField(min_value=0, max_value=_LARGEST, default=5)
    settles_on = _optional(Day, "By default today, or the next business day.")
    account = _optional(Id, "A client's account of the firm. By default the firm's own.")


class Hit(Retyping):
    dealer = Id()
    version = s.IntegerField(min_value=1, max_value=2**31 - 1)


class Consenting(Input):
    we_answer = s.BooleanField()


class TicketQuery(Input):
    state = s.ChoiceField(TicketState.choices, required=False)


class QuoteRequestQuery(Input):
    open = s.BooleanField(required=False)


class OtcTradeQuery(Input):
    first = Day(required=False)
    last = Day(required=False)
    off_market = s.BooleanField(required=False)


class _Priced(s.Serializer):
    clean = Figure()
    accrued = Figure(help_text="For a title.")
    spread = Figure(allow_null=True)
    cash = Centavos(help_text="In pesos. A reporto's is that of its first leg.")
    reference_rate = Figure()
    is_off_market = s.BooleanField()

    def get_fields(self) -> dict[str, Any]:
        return {"yield": Figure(source="yield_rate", allow_null=True), **super().get_fields()}


class _Dealt(_Priced):
    id = s.IntegerField()
    symbol = s.CharField(source="security.symbol")
    seller = s.IntegerField(source="seller_id")
    buyer = s.IntegerField(source="buyer_id")
    titles = s.IntegerField()
    settles_on = s.DateField()
    ends_on = s.DateField(allow_null=True)
    haircut = Figure(allow_null=True)
    reporto_price = Figure(allow_null=True)
    reporto_rate = Figure(allow_null=True)
    reporto_reference = Figure(allow_null=True)
    premium = Centavos(allow_null=True)


class OtcTicket(_Dealt):
    state = s.ChoiceField(TicketState.choices)
    proposer = s.IntegerField(source="proposer_id")
    proposed_at = s.DateTimeField()
    lapses_at = s.DateTimeField()
    replaces = s.IntegerField(source="replaces_id", allow_null=True)
    replaced_by = s.IntegerField(source="successor.id", allow_null=True, default=None)
    trade = s.IntegerField(source="trade.id", allow_null=True, default=None)


class OtcTrade(_Dealt):
    """It is given a `Standing`."""

    state = s.ChoiceField(Stage.choices, read_only=True)
    agreed_at = s.DateTimeField()
    cancel_asked_by = s.IntegerField(allow_null=True, read_only=True, help_text="The organisation that waits.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        asked = instance.cancel_request
        standing = {"state": instance.stage.value, "cancel_asked_by": asked and asked.organisation_id}
        return super().to_representation(instance.trade) | standing


class OtcQuote(_Priced):
    dealer = s.IntegerField(source="invitation.dealer_id")
    version = s.IntegerField()
    quoted_at = s.DateTimeField()


class OtcQuoteRequest(s.Serializer):
    id = s.IntegerField(source="request.id")
    state = s.ChoiceField(Outcome.choices, source="outcome")
    asker = s.IntegerField(source="request.asker_id")
    symbol = s.CharField(source="request.security.symbol")
    side = s.ChoiceField(Side.choices, help_text="The caller's.")
    titles = s.IntegerField(source="request.titles")
    settles_on = s.DateField(source="request.settles_on")
    expires_at = s.DateTimeField(source="request.expires_at")
    dealers = s.ListField(child=s.IntegerField(), source="dealer_ids", help_text="A dealer gets only its own.")
    quotes = OtcQuote(many=True, help_text="Those that stand, the best first. A dealer gets only its own.")
    trade = s.IntegerField(source="trade_id", allow_null=True)
    next_best_rate = Figure(allow_null=True)


class Counterparty(s.Serializer):
    id = s.IntegerField(source="organisation.id")
    code = s.CharField(source="organisation.code")
    name = s.CharField(source="organisation.name")
    we_answer = s.BooleanField(help_text="It may send the caller's firm requests for quote.")
    answers_us = s.BooleanField()
