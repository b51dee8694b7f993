from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from apps.events import queries
from apps.events.wording import AREAS
from apps.participants.forms import CurrentPasswordForm
from apps.participants.secret_pages import SecretForm


class WebhookForm(CurrentPasswordForm, SecretForm):
    url = forms.CharField(
        label=_("Address"), max_length=500, widget=forms.TextInput({"placeholder": "https://", "inputmode": "url"})
    )
    areas = forms.MultipleChoiceField(label=_("Events of"), widget=forms.CheckboxSelectMultiple)
    field_order = ["url", "areas"]

    def __init__(self, data: Any, *, request: HttpRequest) -> None:
        super().__init__(data, request=request)
        self.initial["areas"] = areas = queries.list_areas(self.user)
        self.fields["areas"].choices = [(area, AREAS[area]) for area in areas]  # type: ignore[attr-defined]
