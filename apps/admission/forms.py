from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm


class NetworksForm(EditForm):
    networks = forms.CharField(
        label=_("Allowed networks"),
        help_text=_(
            "One a line, like 203.0.113.7, 203.0.113.0/24 or 2001:db8::/48. With none, any address works."
        ),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
    )

    def clean_networks(self) -> str:
        return "\n".join(self.cleaned_data["networks"].replace(",", " ").split())
