"""The fields of a note's terms, which the calculator and a draft share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core.forms import RateField
from apps.core.refusals import Refusal
from apps.notes.rules import typed_rows
from apps.notes.wording import LABELS, VALUE_LABELS
from apps.rates.queries.series import list_references


class Preset(NamedTuple):
    """A usual kind of note, which a form starts from."""

    label: StrOrPromise
    terms: Mapping[str, Any]


def _make_preset(label: StrOrPromise, **terms: Any) -> Preset:
    return Preset(label, {"currency": "MXN", "basis": "yield", "reference": "", "coupon_days": None, **terms})


PRESETS = {
    "short_discount": _make_preset(_("Short, at a discount"), days=28, basis="discount"),
    "short_floater": _make_preset(_("Short, floating"), days=168, reference="tiie_fondeo", coupon_days=28),
    "long_fixed": _make_preset(_("Long, fixed"), days=1820, coupon_days=182),
    "long_floater": _make_preset(_("Long, floating"), days=1092, reference="tiie_fondeo", coupon_days=28),
    "udi": _make_preset(_("In UDIs"), days=3640, currency="UDI", coupon_days=182),
}


def make_choice_field(term: str) -> forms.ChoiceField:
    """Makes the field of `currency` or `basis`, which always has a value."""
    return forms.ChoiceField(label=LABELS[term], choices=list(VALUE_LABELS[term].items()))


def make_reference_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=LABELS["reference"], required=False, choices=lambda: [("", _("None: a fixed rate")), *list_references()]
    )


def _make_convention_field(term: str, help_text: StrOrPromise) -> forms.TypedChoiceField:
    choices = [("", _("The usual")), *VALUE_LABELS[term].items()]
    return forms.TypedChoiceField(
        label=LABELS[term], choices=choices, required=False, empty_value=None, help_text=help_text
    )


def _make_count_field(term: str, least: int, most: int, help_text: StrOrPromise) -> forms.IntegerField:
    return forms.IntegerField(label=LABELS[term], required=False, min_value=least, max_value=most, help_text=help_text)


class _RowsField(forms.Field):
    """Gives a tuple of rows, which are typed one a line."""

    widget = forms.Textarea({"rows": 3, "cols": 24, "spellcheck": "false"})
    read: Any
    write: Any

    def prepare_value(self, value: Any) -> Any:
        return self.write(value) if isinstance(value, tuple | list) else value

    def to_python(self, value: Any) -> tuple[Any, ...]:
        try:
            return self.read(value or "")
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail(gettext)) from None


class RepaymentsField(_RowsField):
    read = staticmethod(typed_rows.read_repayments)
    write = staticmethod(typed_rows.write_repayments)


class PremiumsField(_RowsField):
    read = staticmethod(typed_rows.read_premiums)
    write = staticmethod(typed_rows.write_premiums)


class ConventionsForm(forms.Form):
    """What most notes leave as usual. A field left empty is None, which `Terms.with_defaults` fills in."""

    fixing = _make_convention_field("fixing", _("Usually compounded for TIIE de Fondeo, and otherwise in advance."))
    lookback = _make_count_field("lookback", 0, 5, _("Empty means 1 in advance, and otherwise 2."))
    compounding = _make_convention_field("compounding", _("Usually every calendar day."))
    rate_decimals = _make_count_field("rate_decimals", 2, 6, _("Empty means 4 in advance, and otherwise 2."))
    accrual = _make_convention_field("accrual", _("When a payment falls on a holiday. Usually the day of payment."))
    quoting = _make_convention_field("quoting", _("Usually added. Bondes F compound it."))
    amortisation = RepaymentsField(
        label=LABELS["amortisation"],
        required=False,
        help_text=_("A line for each repayment: its period and its percent of the face, like 12: 25, or 9-12: 25."),
    )
    call_premiums = PremiumsField(
        label=LABELS["call_premiums"],
        required=False,
        help_text=_("A line for each premium: its first day and its percent, like 13/01/2028: 1.5. Empty means never."),
    )
    call_notice_days = _make_count_field("call_notice_days", 1, 60, _("Empty means 6."))
    default_margin = RateField(label=LABELS["default_margin"], required=False, help_text=_("Empty means 2."))

    def list_conventions(self) -> list[forms.BoundField]:
        return [self[name] for name in CONVENTIONS if name in self.fields]

    def shows_conventions(self) -> bool:
        """Says whether to unfold them, because one is filled in or refused."""
        return any(field.errors or field.value() not in (None, "") for field in self.list_conventions())


CONVENTIONS = tuple(ConventionsForm.base_fields)
