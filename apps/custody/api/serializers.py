from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.money import scaled
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Centavos, Day, Figure, Id, Input, row_of
from apps.custody import models
from apps.custody.queries import settlements
from apps.participants.models import Organisation


def symbol(**options: Any) -> s.Field:
    return s.SlugRelatedField(slug_field="symbol", queryset=models.Security.objects.all(), **options)


@extend_schema_field({"type": "string", "format": "decimal", "description": "Titles, or with no security pesos."})
class Held(s.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(source="*", read_only=True, **options)

    def to_representation(self, row: Any) -> str:
        amount = getattr(row, self.field_name or "")
        return str(amount) if row.security else f"{scaled(amount, 2):f}"


class Security(s.Serializer):
    id = s.IntegerField()
    symbol = s.CharField()
    name = s.CharField()
    kind = s.CharField()
    issuer = s.IntegerField(source="issuer_id", allow_null=True)
    ended_on = s.DateField(allow_null=True)


class NewAccount(Input):
    organisation = row_of(Organisation)
    client = s.CharField(max_length=120, allow_blank=True, default="", help_text="Empty for its own account.")


class Account(s.Serializer):
    id = s.IntegerField()
    organisation = s.IntegerField(source="organisation_id", allow_null=True)
    kind = s.CharField(help_text="own, client, contract, tax or fees.")
    client = s.CharField(allow_blank=True)
    is_taxable = s.BooleanField(help_text="Whether it bears ISR on its notes.")


class TaxableChange(Editable):
    is_taxable = s.BooleanField()


class Position(s.Serializer):
    account = s.IntegerField(source="account_id")
    security = s.CharField(allow_null=True, help_text="Null for cash.")
    total = Held()
    reserved = Held()
    due_in = Held()
    due_out = Held()
    committed = Held(help_text="To live orders.")
    available = Held()


class Move(Input):
    security = symbol(allow_null=True, default=None, help_text="Null for cash.")
    amount = Figure(help_text="Pesos, or whole titles.")
    memo = s.CharField(max_length=200, allow_blank=True, default="")


class Transfer(Move):
    to = Id()


class Reservation(s.Serializer):
    id = s.IntegerField()
    account = s.IntegerField(source="account_id")
    security = s.CharField(allow_null=True)
    amount = Held()
    reason = s.CharField(allow_blank=True)
    at = s.DateTimeField()


class Period(Input):
    first = Day(required=False)
    last = Day(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "first" in attrs and "last" in attrs and attrs["last"] < attrs["first"]:
            raise Refusal("period_invalid", _("The period cannot end before it starts."), attr="last")
        return attrs


class Entry(s.Serializer):
    id = s.IntegerField()
    at = s.DateTimeField()
    transfer = s.IntegerField(source="transfer_id")
    kind = s.CharField(source="transfer.kind")
    memo = s.CharField(source="transfer.memo", allow_blank=True)
    security = s.CharField(allow_null=True)
    amount = Held()


class SettlementFilter(Input):
    status = s.ChoiceField(["open", *models.Status.values], default="")
    due_on = Day(default=None)


class Party(s.Serializer):
    account = s.IntegerField(source="account.id", allow_null=True, help_text="Null unless the caller may see it.")
    name = s.CharField()
    lacks = s.CharField(allow_blank=True, help_text="cash or titles, if the settlement failed through it.")


# Building its fields for each row would cost more than the query.
_PARTY = Party()


class Settlement(s.Serializer):
    id = s.IntegerField()
    kind = s.CharField()
    memo = s.CharField()
    security = s.CharField(allow_null=True)
    titles = s.IntegerField()
    cash = Centavos(help_text="What the buyer pays. If negative, it is paid.")
    due_on = s.DateField()
    status = s.CharField(help_text="pending, failed, settled, cancelled or replaced.")
    is_outside = s.BooleanField(help_text="Whether its cash moves outside, and not on the ledger.")
    at_depository = s.BooleanField(help_text="Whether only the depository's confirmation closes it.")
    closed_at = s.DateTimeField(allow_null=True)
    seller = s.SerializerMethodField()
    buyer = s.SerializerMethodField()

    @extend_schema_field(Party)
    def get_seller(self, row: models.Settlement) -> Any:
        return _PARTY.to_representation(settlements.seen_by(self.context["user"], row).seller)

    @extend_schema_field(Party)
    def get_buyer(self, row: models.Settlement) -> Any:
        return _PARTY.to_representation(settlements.seen_by(self.context["user"], row).buyer)


class NewLoan(Input):
    lender = Id()
    borrower = Id(help_text="An account of the same organisation, or another's own account.")
    security = symbol()
    titles = Id()
    premium = Figure(default=scaled(0, 2))
    due_on = Day()


class LoanReturn(s.Serializer):
    security = s.CharField(source="symbol")
    titles = s.IntegerField()
    cash = Centavos(help_text="The premium, and what the titles were paid meanwhile.")
    due_on = s.DateField()


class Loan(s.Serializer):
    id = s.IntegerField()
    lender = s.IntegerField(source="lender_id")
    borrower = s.IntegerField(source="borrower_id")
    security = s.CharField()
    titles = s.IntegerField()
    premium = Centavos()
    due_on = s.DateField()
    state = s.SerializerMethodField(help_text=", ".join(models.LoanState.values))
    to_return = s.SerializerMethodField(help_text="After any corporate action, payment or early return.")

    @extend_schema_field(LoanReturn)
    def get_to_return(self, row: models.Loan) -> Any:
        return LoanReturn(settlements.loan_return(row)).data

    def get_state(self, row: models.Loan) -> str:
        return settlements.loan_state(row, self.context["today"]).value
