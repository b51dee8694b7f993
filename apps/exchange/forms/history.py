from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField
from apps.exchange.models import TradeKind


class TradeFilter(forms.Form):
    day = DayField(label=_("Day"), required=False)
    kind = forms.ChoiceField(label=_("Type"), choices=[("", _("Any type")), *TradeKind.choices], required=False)


class OwnFilter(forms.Form):
    symbol = forms.CharField(label=_("Symbol"), max_length=20, required=False)
    day = DayField(label=_("Day"), required=False)
