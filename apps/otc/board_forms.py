"""What narrows the debt market page, and the published trades."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.awards.history_forms import HistoryFilter
from apps.core.forms import DayField, offering
from apps.otc.queries import board, prints


class BoardFilter(forms.Form):
    search = forms.CharField(label=_("Ticker or issuer"), max_length=60, required=False)
    issuer = HistoryFilter.base_fields["issuer"]
    kind = HistoryFilter.base_fields["kind"]
    term = HistoryFilter.base_fields["term"]
    rating_band = HistoryFilter.base_fields["rating_band"]
    days = forms.TypedChoiceField(
        label=_("Volume of"),
        required=False,
        coerce=int,
        empty_value=None,
        choices=[("", _("30 days")), (7, _("7 days")), (1, _("Today"))],
    )
    traded = forms.BooleanField(label=_("Only those that traded"), required=False)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        offering(self, "issuer", board.list_issuers())
        self.fields["term"].label = _("Term left")

    def read_wanted(self) -> board.Wanted:
        """Returns what it asks for, without any field that was refused."""
        self.is_valid()
        issuer = self.cleaned_data.get("issuer")
        given: dict[str, Any] = self.cleaned_data | {"issuer": issuer.id if issuer else None}
        return board.Wanted(**{name: value for name, value in given.items() if value})


class PrintFilter(forms.Form):
    symbol = forms.CharField(label=_("Ticker"), max_length=40, required=False)
    first = DayField(label=_("From"), required=False)
    last = DayField(label=_("To"), required=False)

    def read_wanted(self) -> prints.Wanted:
        self.is_valid()
        return prints.Wanted(**self.cleaned_data)
