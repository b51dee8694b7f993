from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, SheetForm


class VectorForm(SheetForm):
    day = DayField(label=_("Day"), required=False, help_text=_("Only if the file has no Fecha column."))


class PreviewedVectorForm(forms.Form):
    """Carries our notes' rows from the preview to the step that stores them."""

    content = forms.CharField()
    version = forms.CharField()
    is_confirmed = forms.BooleanField(required=False)
