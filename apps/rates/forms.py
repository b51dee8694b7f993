import base64
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import DayField, RateField
from apps.rates.queries.series import list_series


class ReferenceForm(forms.Form):
    reference = forms.ChoiceField(label=_("Series"), choices=list_series)
    day = DayField(label=_("Day"))
    rate = RateField(label=_("Value (% or pesos)"))
    substitute = forms.CharField(label=_("If it is a substitute, why"), max_length=200, required=False)
    is_confirmed = forms.BooleanField(label=_("I have checked this value against its source."), required=False)

    def get_context(self) -> dict[str, Any]:
        """Offers the confirmation only once the value has been doubted."""
        context = super().get_context()
        if "is_confirmed" not in self.errors:
            context["fields"] = [pair for pair in context["fields"] if pair[0].name != "is_confirmed"]
        return context


class PreviewedSheetForm(forms.Form):
    """Carries a sheet of rates from its preview to the step that stores it."""

    content = forms.CharField()
    version = forms.CharField()
    is_confirmed = forms.BooleanField(required=False)

    def clean_content(self) -> bytes:
        try:
            return base64.b64decode(self.cleaned_data["content"], validate=True)
        except ValueError:
            raise forms.ValidationError(_("This is not Base64.")) from None


class SeriesForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=40, help_text=_("As pages and notices show it, like TIIE 91."))
    code = forms.CharField(
        label=_("Short code"), max_length=20, help_text=_("For the API and for files. It never changes.")
    )
    sie_id = forms.CharField(
        label=_("Id at the SIE"),
        max_length=12,
        required=False,
        help_text=_("Like SF43878. With none it is not fetched."),
    )
    term_days = forms.IntegerField(label=_("Term (days)"), initial=28, min_value=1, max_value=366)
    is_rate = forms.BooleanField(label=_("It is a rate, so notes can be written on it"), initial=True, required=False)
    is_weekly = forms.BooleanField(label=_("It is weekly, so a value stands for up to 7 days"), required=False)
