from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import AmountField, DayField, KeyedForm, RateField
from apps.participants.models import Role
from apps.participants.queries.directory import with_role


class RepresentativeForm(EditForm):
    representative = forms.ModelChoiceField(
        with_role(Role.REPRESENTATIVE), label=_("Common representative"), empty_label="—"
    )


class CallForm(KeyedForm):
    day = DayField(label=_("Day of payment"))
    percent = RateField(
        label=_("Part of what is outstanding (%)"),
        initial="100",
        help_text=_("100 redeems the whole note. Less repays that part of every title."),
    )
    calls_seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class PartPaymentForm(KeyedForm):
    amount = AmountField(label=_("Amount (MXN)"))
    overdue = forms.DecimalField(widget=forms.HiddenInput, required=False)


class DayForm(forms.Form):
    day = DayField(label=_("At the end of"), required=False)


class TaxYearForm(EditForm):
    year = forms.IntegerField(label=_("Year"), widget=forms.TextInput({"inputmode": "numeric", "class": "figure"}))
    rate = RateField(label=_("Yearly rate (%)"), help_text=_("Of the capital that is held, such as 0.90."))
    divisor = forms.TypedChoiceField(
        label=_("Divisor (days)"), choices=[(days, str(days)) for days in (365, 360, 366)], coerce=int
    )
