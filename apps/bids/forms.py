from django import forms
from django.utils.translation import gettext_lazy as _

from apps.bids.models import Channel

_PLAIN = {"autocomplete": "off", "spellcheck": "false"}


class CallerForm(forms.Form):
    participant = forms.CharField(
        label=_("Participant"),
        max_length=150,
        help_text=_("Type part of the name, or the short code."),
        widget=forms.TextInput({**_PLAIN, "data-filters": "callers"}),
    )
    operation_code = forms.CharField(
        label=_("Código de Operación"), max_length=40, widget=forms.TextInput({**_PLAIN, "class": "code"})
    )


class OriginForm(forms.Form):
    caller = forms.CharField(label=_("Who is calling or signed"), max_length=150, widget=forms.TextInput(_PLAIN))
    channel = forms.ChoiceField(label=_("Channel"), choices=Channel.choices[1:])
    reference = forms.CharField(
        label=_("Recording reference"), max_length=150, required=False, widget=forms.TextInput(_PLAIN)
    )

    def clean_reference(self) -> str:
        if self.cleaned_data.get("channel") == Channel.PHONE and not self.cleaned_data["reference"]:
            raise forms.ValidationError(_("Give the reference of the call's recording."))
        return self.cleaned_data["reference"]
