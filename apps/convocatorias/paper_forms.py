"""The fields of what an issue's papers say, of its costs and of an attached PDF."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models import CostKind
from apps.convocatorias.paper_wording import CLAUSE_LABELS
from apps.convocatorias.rules.terms import LONGEST_CLAUSE
from apps.core import numbers
from apps.core.downloads import File
from apps.core.edits import EditForm
from apps.core.money import rate_text
from apps.core.refusals import Refusal, refuse_any
from apps.notes.rules import costs as rules

_SPARE_ROWS = 3
_PARTS = ("name", "kind", "figure", "has_iva")


class _ClauseField(forms.CharField):
    def __init__(self, name: str) -> None:
        widget = forms.Textarea({"rows": 3})
        super().__init__(label=CLAUSE_LABELS[name], max_length=LONGEST_CLAUSE, required=False, widget=widget)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class PapersForm(forms.Form):
    use_of_proceeds = _ClauseField("use_of_proceeds")
    place_of_payment = _ClauseField("place_of_payment")
    guarantee = _ClauseField("guarantee")
    acceleration_events = _ClauseField("acceleration_events")
    wanted_issue_number = forms.IntegerField(
        label=_("Issue number"), required=False, help_text=_("Empty means the next one.")
    )


def _make_cost_fields(number: int) -> dict[str, forms.Field]:
    figure = forms.TextInput({"class": "figure", "autocomplete": "off", "inputmode": "decimal"})
    return {
        "name": forms.CharField(label=format_lazy("{} {}", _("Cost"), number), max_length=80, required=False),
        "kind": forms.ChoiceField(label=_("Charged as"), choices=CostKind.choices, initial=rules.FLAT),
        "figure": forms.CharField(label=_("Pesos or percent"), max_length=30, required=False, widget=figure),
        "has_iva": forms.BooleanField(label=_("Plus IVA"), required=False),
    }


def _read_figure(text: str, kind: str) -> Decimal:
    return numbers.read_amount(text) if kind == rules.FLAT else numbers.read_rate(text)


class CostsForm(EditForm):
    """A row for each cost that an issue may have. One with no name and no figure is unused."""

    def __init__(self, data: Any, costs: Sequence[rules.Cost]) -> None:
        initial: dict[str, Any] = {}
        for place, cost in enumerate(costs):
            initial |= {f"{part}_{place}": getattr(cost, part) for part in _PARTS}
            initial[f"figure_{place}"] = rate_text(cost.figure, separator=",")
        super().__init__(data, initial=initial)
        self.shown = rules.MOST_COSTS if self.is_bound else len(costs) + _SPARE_ROWS
        for place in range(rules.MOST_COSTS):
            self.fields |= {f"{part}_{place}": field for part, field in _make_cost_fields(place + 1).items()}

    def list_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{place}"] for part in _PARTS] for place in range(rules.MOST_COSTS)]

    def list_first_rows(self) -> list[list[forms.BoundField]]:
        return self.list_rows()[: self.shown]

    def list_folded_rows(self) -> list[list[forms.BoundField]]:
        return self.list_rows()[self.shown :]

    def clean(self) -> dict[str, Any]:
        read = [self._read_row(place) for place in range(rules.MOST_COSTS)]
        return self.cleaned_data | {"costs": [cost for cost in read if cost]}

    def _read_row(self, place: int) -> rules.Cost | None:
        row: dict[str, Any] = {part: self.cleaned_data.get(f"{part}_{place}") for part in _PARTS}
        if None in row.values() or not (row["name"] or row["figure"]):
            return None
        try:
            row["figure"] = _read_figure(row["figure"], row["kind"])
            cost = rules.make_cost(**row)
            refuse_any(rules.find_problems(cost))
        except Refusal as refusal:
            for problem in refusal.problems:
                self.add_error(f"{'name' if problem.attr == 'name' else 'figure'}_{place}", problem.detail(gettext))
            return None
        # As it will be drawn once saved, so that a form that is sent twice finds its own values.
        self.cleaned_data[f"figure_{place}"] = rate_text(cost.figure, separator=",")
        return cost


class AttachmentForm(forms.Form):
    file = forms.FileField(label="PDF", widget=forms.FileInput({"accept": ".pdf"}), help_text=_("Up to 5 MB."))

    def clean_file(self) -> File:
        upload = self.cleaned_data["file"]
        return File(upload.name, upload.read())
