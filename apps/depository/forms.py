from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import DayField, SheetForm


class DepositorForm(EditForm):
    is_outside = forms.BooleanField(label=_("It settles outside, with no cash recorded here"), required=False)
    account = forms.CharField(
        label=_("Depository account"),
        max_length=60,
        help_text=_("One that settles on this ledger needs it too, to deal with those that do not."),
    )
    bic = forms.CharField(
        label="BIC", max_length=20, required=False, help_text=_("Without one, its messages have no headers.")
    )


class StatementForm(SheetForm):
    day = DayField(label=_("Day"), required=False, help_text=_("For a sheet that gives none. By default, today."))
