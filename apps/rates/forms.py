import base64

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, RateField
from apps.rates.queries.series import list_series


class ReferenceForm(forms.Form):
    reference = forms.ChoiceField(label=_("Reference"), choices=list_series)
    day = DayField(label=_("Day"))
    rate = RateField(label=_("Rate (%)"))
    substitute = forms.CharField(label=_("If it is a substitute, why"), max_length=200, required=False)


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
