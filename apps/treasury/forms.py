import base64

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import KeyedForm


class PreviewedForm(KeyedForm):
    """Carries a sheet from its preview to the step that sends it."""

    content = forms.CharField()

    def clean_content(self) -> bytes:
        try:
            return base64.b64decode(self.cleaned_data["content"], validate=True)
        except ValueError:
            raise forms.ValidationError(_("This is not Base64.")) from None


class ConfirmationForm(KeyedForm):
    is_checked = forms.BooleanField(label=_("I have checked these notes and holders against the depository's records"))
