from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import KeyedForm


class ConfirmationForm(KeyedForm):
    is_checked = forms.BooleanField(label=_("I have checked these notes and holders against the depository's records"))
