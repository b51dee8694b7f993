from typing import Any

from rest_framework import serializers as s

from apps.core.rest.fields import Centavos, Day, Figure, Id, Input
from apps.portfolio import wording
from apps.portfolio.queries.holdings import Holding, Portfolio


class PortfolioChoice(Input):
    account = Id(required=False, help_text="One custody account. Left out, the caller's usual ones are added up.")
    contract = s.CharField(required=False, max_length=20, help_text="Or one brokerage contract, by its number.")


class CalendarChoice(PortfolioChoice):
    until = Day(required=False, help_text="Left out, it is a year from today.")


class ValuedHolding(s.Serializer):
    symbol = s.CharField()
    note = s.IntegerField(source="note_id")
    issuer = s.CharField()
    rating = s.CharField(allow_blank=True)
    currency = s.CharField(source="note.terms.currency", help_text="The note's. Every figure here is in pesos.")
    maturity = s.DateField()
    titles = s.IntegerField(help_text="Those owned: `held` + `to_settle` + `lent`.")
    held = s.IntegerField(help_text="In the account now.")
    to_settle = s.IntegerField(help_text="Bought, less sold, and not yet delivered.")
    lent = s.IntegerField(help_text="Out on a reporto or a loan. Negative if they are in on one.")
    average_cost = Figure(source="cost", allow_null=True, help_text="Clean, a title.")
    price = Figure(allow_null=True, help_text="Clean, a title, for today.")
    price_source = s.CharField(source="mark.source", allow_null=True, help_text="vendor, trade or placement.")
    price_day = s.DateField(source="mark.day", allow_null=True)
    accrued = Centavos(allow_null=True)
    value = Centavos(allow_null=True, help_text="With the accrued interest. Null with no usable price.")
    spread = Figure(allow_null=True)
    duration = Figure(allow_null=True, help_text="Modified, in years of 360 days.")
    no_price = s.SerializerMethodField(help_text="Why it has no usable price, or null.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"yield": Figure(source="yield_rate", allow_null=True)}

    def get_no_price(self, holding: Holding) -> str | None:
        return wording.explain_obstacle(holding) or None


class HoldingGroup(s.Serializer):
    name = s.CharField()
    notes = s.IntegerField()
    value = Centavos()
    share = Figure(allow_null=True, help_text="Percent of the total.")


class PortfolioTotal(s.Serializer):
    value = Centavos()
    accrued = Centavos()
    duration = Figure(allow_null=True)
    left_out = s.SerializerMethodField()
    by_issuer = HoldingGroup(many=True)
    by_rating = HoldingGroup(many=True)
    by_term = HoldingGroup(many=True)

    def get_fields(self) -> dict[str, Any]:
        of_pesos = Figure(source="yield_rate", allow_null=True, help_text="Of the notes in pesos.")
        return super().get_fields() | {"yield": of_pesos}

    def get_left_out(self, portfolio: Portfolio) -> list[str]:
        return [holding.symbol for holding in portfolio.left_out]


class CashAmount(s.Serializer):
    day = s.DateField()
    kind = s.CharField(help_text="award, trade, interest, principal, reporto, repurchase, or another settlement's.")
    amount = Centavos(allow_null=True, help_text="Negative if it is paid. Null if nothing is known to estimate it by.")
    symbol = s.CharField(allow_blank=True)
    is_incoming = s.BooleanField()
    is_estimate = s.BooleanField()
    status = s.CharField(help_text="due, overdue, settled (today), or elsewhere (today, on titles not kept here).")
