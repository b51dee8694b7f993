from fractions import Fraction
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.money import rounded
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Centavos, Day, Figure, Input, row_of
from apps.custody.models import Cebur
from apps.custody.queries.payments import Payment
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.terms_text import write_terms
from apps.participants.models import Organisation
from apps.placements.api.serializers import NotePayment
from apps.servicing.models import TaxLine
from apps.servicing.queries import notes, tax


class PesosATitle(Figure):
    def to_representation(self, value: Any) -> str:
        return f"{rounded(Fraction(value), PRICE_PLACES):f}"


class NoteCall(Input):
    id = s.IntegerField(read_only=True)
    day = Day()
    percent = Figure(help_text="Of what is then outstanding. 100 redeems the note.")


class NoteIssue(s.Serializer):
    placement = s.IntegerField(source="id")
    auction = s.IntegerField(source="auction_id", allow_null=True)
    placed_on = s.DateField()
    titles = s.IntegerField()
    price = Figure(help_text="In the note's currency.")


class NoteSummary(s.Serializer):
    id = s.IntegerField(source="pk", help_text="The id of its security.")
    symbol = s.CharField(source="security.symbol")
    issuer = s.IntegerField(source="security.issuer_id")
    representative = s.SerializerMethodField()
    issue_date = s.DateField()
    maturity_date = s.DateField()
    ended_on = s.DateField(source="security.ended_on", allow_null=True)
    terms = s.SerializerMethodField(help_text="As the calculator takes them.")

    def get_representative(self, cebur: Cebur) -> int | None:
        found = notes.get_representative(cebur)
        return found.id if found else None

    def get_terms(self, cebur: Cebur) -> dict[str, Any]:
        return write_terms(cebur.terms)


class NoteDetail(NoteSummary):
    issues = s.SerializerMethodField()
    calls = NoteCall(many=True)

    @extend_schema_field(NoteIssue(many=True))
    def get_issues(self, cebur: Cebur) -> Any:
        return NoteIssue(notes.list_issues(self.context["user"], cebur), many=True).data


class UsedValue(s.Serializer):
    series = s.CharField()
    day = s.DateField(help_text="The day whose value was needed.")
    days = s.IntegerField(help_text="How many days it stands for. 0 for the UDI.")
    dated = s.DateField(help_text="Earlier than `day` only for a weekly series.")
    value = Figure(source="figure")


class LackedValues(s.Serializer):
    series = s.CharField(source="series.code")
    days = s.ListField(child=s.DateField())


class PaymentCorrection(s.Serializer):
    at = s.DateTimeField()
    values = UsedValue(source="changed_values", many=True, help_text="Those that now differ.")
    rate = Figure(allow_null=True)
    amount = PesosATitle(allow_null=True, help_text="What a title would have been paid.")


class ScheduledPayment(NotePayment):
    key = s.CharField(help_text="Names it within its note.")
    reference = Figure(allow_null=True)
    udi = Figure(source="unit", allow_null=True)
    values = UsedValue(many=True, help_text="For a payment that was made, those that it used.")
    missing = LackedValues(many=True)
    correction = s.SerializerMethodField()

    @extend_schema_field(PaymentCorrection(allow_null=True))
    def get_correction(self, payment: Payment) -> Any:
        latest = payment.payout.corrections.order_by("id").last() if payment.payout else None
        return PaymentCorrection(latest).data if latest else None


class Appointment(Editable):
    representative = row_of(Organisation)


class NoteDebt(s.Serializer):
    kind = s.CharField(help_text="interest, redemption (any principal) or arrears (default interest).")
    due_on = s.DateField(source="payout.due_on")
    amount = Centavos()


class NewPartPayment(Input):
    amount = Figure()
    overdue = Figure(required=False, help_text="The sum of the debts as you last read them. If it has changed, 409.")


class PartPayment(s.Serializer):
    id = s.IntegerField()
    amount = Centavos()
    at = s.DateTimeField()


class HoldersDay(Input):
    day = Day(required=False)


class NoteHolder(s.Serializer):
    account = s.IntegerField(source="account_id")
    organisation = s.IntegerField(source="account.organisation_id")
    intermediary = s.CharField(source="account.organisation.name")
    kind = s.CharField(source="account.kind")
    client = s.CharField(source="account.client", allow_blank=True, help_text="A contract's is its number.")
    titles = s.IntegerField()


class PeriodNotice(s.Serializer):
    id = s.IntegerField()
    number = s.IntegerField()
    starts = s.DateField()
    ends = s.DateField()
    record_on = s.DateField()
    paid_on = s.DateField()
    face = PesosATitle(help_text="A title's, in the note's currency.")
    reference = Figure(allow_null=True)
    rate = Figure(allow_null=True)
    unit = Figure(help_text="Pesos for one unit of the note's currency.")
    values = UsedValue(source="used_values", many=True)
    interest = PesosATitle(help_text="Pesos a title.")
    principal = PesosATitle(help_text="Pesos a title.")
    titles = s.IntegerField()
    amount_due = Centavos()
    is_replaced = s.BooleanField()
    published_at = s.DateTimeField(source="publication.at", allow_null=True)


class TaxMonth(Input):
    month = s.CharField(required=False)


class Withheld(s.Serializer):
    id = s.IntegerField()
    day = s.DateField()
    organisation = s.IntegerField(source="account.organisation_id")
    account = s.IntegerField(source="account_id")
    client = s.SerializerMethodField(help_text="The id of a contract's client, for its back office only.")
    symbol = s.CharField(source="note.security.symbol")
    since = s.DateField(allow_null=True, help_text="Null if it only takes tax that was assessed earlier.")
    until = s.DateField(allow_null=True)
    earned = Centavos()
    assessed = Centavos()
    withheld = Centavos()
    is_owed = s.BooleanField(help_text="The account has yet to cover it.")
    is_outside = s.BooleanField(help_text="It was paid outside, where its intermediary withholds this.")

    def get_client(self, line: TaxLine) -> int | None:
        client = tax.find_client(self.context["user"], line.account)
        return client.id if client else None


class TaxYear(Editable):
    year = s.IntegerField(read_only=True)
    rate = Figure(help_text="Percent a year, of the capital.")
    divisor = s.IntegerField(default=365)
