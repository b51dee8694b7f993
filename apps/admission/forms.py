from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.participants.forms import CurrentPasswordForm

# Of a passkey, in characters.
LONGEST_ANSWER = 20_000


class NetworksForm(EditForm):
    networks = forms.CharField(
        label=_("Allowed networks"),
        help_text=_("One a line, like 203.0.113.7, 203.0.113.0/24 or 2001:db8::/48. With none, any address works."),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
    )

    def clean_networks(self) -> str:
        return "\n".join(self.cleaned_data["networks"].replace(",", " ").split())


class ProviderForm(CurrentPasswordForm, EditForm):
    issuer = forms.CharField(
        label=_("Issuer URL"),
        help_text=_("As the provider spells it, without /.well-known/openid-configuration."),
        max_length=300,
        widget=forms.TextInput({"placeholder": "https://", "inputmode": "url"}),
    )
    client_id = forms.CharField(label=_("Client ID"), max_length=255)
    client_secret = forms.CharField(
        label=_("Client secret"),
        help_text=_("It is never shown again, and is needed with every change."),
        max_length=1000,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    field_order = ["issuer", "client_id", "client_secret"]


class LinkForm(EditForm):
    subject = forms.CharField(
        label=_("Identity at the provider"),
        help_text=_("The subject of its ID tokens, which the user is shown on trying to sign in. Empty ends the link."),
        max_length=255,
        required=False,
    )


class FirmCodeForm(forms.Form):
    firm = forms.CharField(
        label=_("Your firm's short code"),
        max_length=7,
        widget=forms.TextInput({"autofocus": True, "autocapitalize": "characters"}),
    )


class PasskeyNameForm(CurrentPasswordForm):
    name = forms.CharField(label=_("A name for the key or the device"), max_length=80)
    field_order = ["name"]


class PasskeyAnswerForm(forms.Form):
    answer = forms.CharField(max_length=LONGEST_ANSWER, widget=forms.HiddenInput)
