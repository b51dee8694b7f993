"""The calculator's form: a note's terms, and what is asked of it."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, PriceField, QuantityField, RateField
from apps.core.refusals import refuse_any
from apps.notes.forms import CONVENTIONS, PRESETS, ConventionsForm, make_choice_field, make_reference_field
from apps.notes.rules.terms import Terms, find_problems
from apps.notes.wording import LABELS

_TERMS = ("issue_date", "days", "currency", "face_value", "basis", "reference", "rate", "coupon_days")
# Round figures to type over, which are nobody's quote.
_SAMPLE_RATES = {"short_discount": "7", "short_floater": "0.25", "long_fixed": "9", "long_floater": "0.4", "udi": "5"}


class QuestionForm(forms.Form):
    on = DayField(label=_("Settlement date"))
    given = forms.ChoiceField(
        label=_("Start from"), choices=[("rate", _("Yield or spread (%)")), ("price", _("Clean price"))]
    )
    figure = RateField(label=_("Figure"), required=False)
    titles = QuantityField(label=_("Titles"))
    withholding = RateField(label=_("Yearly ISR (%)"), required=False)

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        if self.data.get("given") == "price":
            self.fields["figure"] = PriceField(label=_("Figure"), required=False)

    def list_question(self) -> list[forms.BoundField]:
        return [self[name] for name in QuestionForm.base_fields]


class TypedNoteForm(QuestionForm, ConventionsForm):
    issue_date = DayField(label=LABELS["issue_date"])
    days = forms.IntegerField(label=LABELS["days"])
    currency = make_choice_field("currency")
    face_value = PriceField(label=LABELS["face_value"])
    basis = make_choice_field("basis")
    reference = make_reference_field()
    rate = RateField(label=LABELS["rate"], required=False)
    coupon_days = forms.IntegerField(
        label=LABELS["coupon_days"],
        required=False,
        help_text=_("Empty means the usual. For interest at maturity, give the term."),
    )

    def list_terms(self) -> list[forms.BoundField]:
        return [self[name] for name in _TERMS]

    def read_terms(self) -> Terms:
        """Refuses bad terms, each under its field's name."""
        typed = {name: self.cleaned_data[name] for name in (*_TERMS, *CONVENTIONS)}
        terms = Terms.with_defaults(**{name: value for name, value in typed.items() if value is not None})
        refuse_any(find_problems(terms))
        return terms


def fill_question(settles_on: date, rate: str) -> dict[str, str]:
    """Returns a question as it would be typed."""
    return {"on": f"{settles_on:%d/%m/%Y}", "given": "rate", "figure": rate, "titles": "10,000"}


def fill_preset(name: str, issue_date: date) -> dict[str, str]:
    """Returns the whole form as it would be typed, for a usual note that is bought as it is issued."""
    terms = {term: "" if value is None else str(value) for term, value in PRESETS[name].terms.items()}
    rate = _SAMPLE_RATES[name]
    typed = {"issue_date": f"{issue_date:%d/%m/%Y}", "face_value": "100", "rate": rate}
    return terms | typed | fill_question(issue_date, rate)
