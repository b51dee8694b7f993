"""The fields of an issue's ratings: a grade for each agency."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from apps.notes.rules.ratings import AGENCIES, LONG, LONGEST_NAME, OTHER, SHORT, Rating

_TERM_LABELS = {SHORT: _("Short term"), LONG: _("Long term")}


def _make_grade_field(agency: str) -> forms.ChoiceField:
    """Its value names the term too, since a grade such as mxB is on both scales."""
    choices = [
        (f"{term}:{grade}", format_lazy("{} · {}", grade, _TERM_LABELS[term]))
        for term, scale in AGENCIES[agency].scales.items()
        for grade in scale
    ]
    label = AGENCIES[agency].name or _("Another agency")
    return forms.ChoiceField(label=label, choices=[("", "—"), *choices], required=False)


class RatingsForm(forms.Form):
    grade_sp = _make_grade_field("sp")
    grade_fitch = _make_grade_field("fitch")
    grade_moodys = _make_grade_field("moodys")
    grade_hr = _make_grade_field("hr")
    grade_verum = _make_grade_field("verum")
    grade_other = _make_grade_field(OTHER)
    agency_name = forms.CharField(label=_("That agency's name"), max_length=LONGEST_NAME, required=False)

    def read_ratings(self) -> tuple[Rating, ...]:
        ratings = []
        for agency in AGENCIES:
            if chosen := self.cleaned_data[f"grade_{agency}"]:
                term, grade = chosen.split(":")
                ratings.append(Rating(agency, term, grade, self.cleaned_data["agency_name"] if agency == OTHER else ""))
        return tuple(ratings)


RATING_FIELDS = tuple(RatingsForm.base_fields)


def fill_ratings(ratings: Sequence[Rating]) -> dict[str, Any]:
    """Returns the initial values that show these ratings."""
    initial = {f"grade_{rating.agency}": f"{rating.term}:{rating.grade}" for rating in ratings}
    return initial | {"agency_name": next((rating.agency_name for rating in ratings if rating.agency == OTHER), "")}
