from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.rest.fields import Day, Figure, Input
from apps.notes.rules.asking import GIVEN
from apps.notes.rules.terms import CHOICES


class TermsRepayment(s.Serializer):
    period = s.IntegerField()
    percent = Figure(help_text="Of the original face.")


class TermsPremium(s.Serializer):
    since = s.DateField()
    percent = Figure(help_text="Over par.")


class CalculatorTerms(s.Serializer):
    """A term that is left out takes the market's usual value."""

    issue_date = s.DateField()
    days = s.IntegerField()
    currency = s.ChoiceField(CHOICES["currency"], required=False)
    face_value = Figure(required=False)
    basis = s.ChoiceField(CHOICES["basis"], required=False)
    coupon_days = s.IntegerField(required=False, allow_null=True, help_text="Null pays once, at maturity.")
    rate = Figure(required=False, help_text="The fixed rate, or the spread over `reference`.")
    reference = s.CharField(required=False, allow_null=True, help_text="The `code` of a series that is a rate.")
    fixing = s.ChoiceField(CHOICES["fixing"], required=False)
    lookback = s.IntegerField(required=False)
    compounding = s.ChoiceField(CHOICES["compounding"], required=False)
    rate_decimals = s.IntegerField(required=False)
    accrual = s.ChoiceField(CHOICES["accrual"], required=False)
    quoting = s.ChoiceField(CHOICES["quoting"], required=False)
    amortisation = TermsRepayment(many=True, required=False)
    call_premiums = TermsPremium(many=True, required=False)
    call_notice_days = s.IntegerField(required=False)
    default_margin = Figure(required=False)
    rounds_accrued = s.BooleanField(required=False)


@extend_schema_field(CalculatorTerms)
class _TermsField(s.Field):
    """Passes the terms on as they came, so that the API reads them as the commands read a file."""

    def to_internal_value(self, data: Any) -> Any:
        return data


class _Question(Input):
    terms = _TermsField()
    titles = s.IntegerField(default=1)


class ScheduleQuestion(_Question):
    withholding = Figure(allow_null=True, default=None, help_text="The yearly rate of ISR.")


class PriceQuestion(_Question):
    on = Day(help_text="The settlement date.")

    def get_fields(self) -> dict[str, Any]:
        # `yield` cannot be an attribute's name.
        return super().get_fields() | {name: Figure(required=False) for name in GIVEN}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = [name for name in GIVEN if name in attrs]
        if len(given) != 1:
            raise s.ValidationError(_("Send one of yield, spread and price."), "one_figure")
        return attrs | {"given": given[0], "figure": attrs[given[0]]}


class SchedulePeriod(s.Serializer):
    starts = s.DateField()
    ends = s.DateField()
    paid_on = s.DateField()
    days = s.IntegerField()
    rate = Figure(allow_null=True)
    interest = Figure(allow_null=True, help_text="In pesos, for all the titles.")
    principal = Figure(allow_null=True)
    withheld = Figure(allow_null=True)
    missing = s.ListField(child=s.DateField(), help_text="The days that lack a value. What needs one is null.")


class NoteSchedule(s.Serializer):
    periods = SchedulePeriod(many=True)


class NotePrice(s.Serializer):
    clean = Figure(help_text="Of a title, in the note's currency.")
    accrued = Figure()
    spread = Figure(required=False, help_text="A floating note's. Any other has `yield`.")
    discount_rate = Figure(required=False)
    cash = Figure(allow_null=True, help_text="In pesos, for all the titles. Null if the day's UDI is missing.")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"yield": Figure(required=False)}
