from datetime import time
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.forms import DraftForm, ReopeningForm
from apps.core.forms import QuantityField, RateField
from apps.direct.queries import list_possible_buyers
from apps.direct.rules import LONGEST_NAME, MOST_BUYERS, Wanted, derive_terms

_OF_AN_AUCTION = """
    target maximum amount_unit indicative_rate mode tie cap_percent noncompetitive_percent auction_date opens_at
    closes_at investors discloses_book is_rehearsal
"""
_CELLS = ("organisation", "name", "titles")
_FIRST_ROWS = 4
_SPARE_ROWS = 3


class _DealFields:
    """Turns a convocatoria's form into a direct placement's. A buyer's field is named as the service names it."""

    fields: dict[str, forms.Field]
    cleaned_data: dict[str, Any]

    def __init__(self, data: Any, **options: Any) -> None:
        super().__init__(data and _pack_rows(data), is_new=True, **options)  # type: ignore[call-arg]
        for name in _OF_AN_AUCTION.split():
            del self.fields[name]
        self.fields["rate"] = RateField(label=_("Rate or spread (%)"))
        self.rows = min(MOST_BUYERS, max(_FIRST_ROWS, len(_read_rows(data or {})) + _SPARE_ROWS))
        firms = [("", _("No user: type its name")), *list_possible_buyers().values_list("id", "name")]
        for row in range(self.rows):
            self.fields |= {
                f"buyers.{row}.organisation": forms.TypedChoiceField(
                    label=_("Buyer"), choices=firms, coerce=int, empty_value=None, required=False
                ),
                f"buyers.{row}.name": forms.CharField(label=_("Name"), max_length=LONGEST_NAME, required=False),
                f"buyers.{row}.titles": QuantityField(label=_("Titles"), required=False),
            }

    def list_rows(self: Any) -> list[list[forms.BoundField]]:
        return [[self[f"buyers.{row}.{cell}"] for cell in _CELLS] for row in range(self.rows)]

    def read_buyers(self) -> list[Wanted]:
        rows = ([self.cleaned_data[f"buyers.{row}.{cell}"] for cell in _CELLS] for row in range(self.rows))
        return [Wanted(firm, name, titles or 0) for firm, name, titles in rows if firm or name or titles is not None]

    def _read_terms(self) -> dict[str, Any]:
        issue_date = self.cleaned_data["issue_date"]
        window = {"auction_date": issue_date, "opens_at": time(0), "closes_at": time(0), "is_rehearsal": False}
        self.cleaned_data |= window
        data = super()._read_terms()  # type: ignore[misc]
        of_the_note = {name: value for name, value in data.items() if name != "rate" and "." not in name}
        return of_the_note | derive_terms(issue_date, self.read_buyers())


def _read_rows(data: Any) -> list[list[str]]:
    rows = ([data.get(f"buyers.{row}.{cell}", "").strip() for cell in _CELLS] for row in range(MOST_BUYERS))
    return list(filter(any, rows))


def _pack_rows(data: Any) -> Any:
    """Returns the data with no empty row between buyers, so that a refusal's row is the form's."""
    packed = data.copy()
    rows = _read_rows(data)
    for row in range(MOST_BUYERS):
        for cell, text in zip(_CELLS, rows[row] if row < len(rows) else ("", "", ""), strict=True):
            packed[f"buyers.{row}.{cell}"] = text
    return packed


class NewNoteForm(_DealFields, DraftForm):
    pass


class MoreTitlesForm(_DealFields, ReopeningForm):
    pass


class StepForm(forms.Form):
    """What a button on a deal's page names: one buyer, or the titles that were seen confirmed."""

    buyer = forms.IntegerField(min_value=1, max_value=MOST_BUYERS, required=False, widget=forms.HiddenInput)
    titles = forms.IntegerField(required=False, widget=forms.HiddenInput)
