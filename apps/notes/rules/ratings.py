"""Credit ratings: each agency's national scales for Mexico, and the bands that make their grades comparable."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from apps.core.refusals import Problem
from apps.core.refusals import translatable as _

# Agencies and terms have scales of their own. Each grade falls in one of these bands, which run from best to worst.
BANDS = {
    1: _("Highest (AAA)"),
    2: _("Very high (AA)"),
    3: _("High (A)"),
    4: _("Adequate (BBB)"),
    5: _("Speculative (BB or lower)"),
    6: _("Not rated"),
}
UNRATED = 6
SHORT, LONG = "short", "long"
TERMS = (SHORT, LONG)
OTHER = "other"
LONGEST_NAME = 60

# Each grade's band, from the best grade to the worst.
Scale = dict[str, int]


class Agency(NamedTuple):
    name: str
    scales: dict[str, Scale]


class Rating(NamedTuple):
    """`agency` is a key of `AGENCIES`. Only `OTHER` takes an `agency_name`."""

    agency: str
    term: str
    grade: str
    agency_name: str = ""

    def __str__(self) -> str:
        name = self.agency_name or AGENCIES[self.agency].name
        return f"{self.grade} ({name})" if name else self.grade

    @property
    def band(self) -> int:
        return AGENCIES[self.agency].scales[self.term][self.grade]


def _make_scale(spelling: str, *bands: str) -> Scale:
    return {spelling.format(grade): band for band, grades in enumerate(bands, 1) for grade in grades.split()}


def _make_long_scale(spelling: str, lowest: str) -> Scale:
    """Every agency has the same letters down to B-, and its own below."""
    return _make_scale(spelling, "AAA", "AA+ AA AA-", "A+ A A-", "BBB+ BBB BBB-", f"BB+ BB BB- B+ B B- {lowest}")


# A short-term scale has fewer steps, and no agency maps it one to one onto its long one. Its grades are banded by rank.
AGENCIES = {
    "sp": Agency(
        "S&P",
        {
            SHORT: _make_scale("mx{}", "A-1+", "A-1", "A-2", "A-3", "B C") | {"SD": 5, "D": 5},
            LONG: _make_long_scale("mx{}", "CCC+ CCC CCC- CC C") | {"SD": 5, "D": 5},
        },
    ),
    "fitch": Agency(
        "Fitch",
        {
            SHORT: _make_scale("{}(mex)", "F1+", "F1", "F2", "F3", "B C RD D"),
            LONG: _make_long_scale("{}(mex)", "CCC+ CCC CCC- CC C RD D"),
        },
    ),
    "moodys": Agency(
        "Moody's Local",
        {
            # Its best short-term grade has no plus.
            SHORT: _make_scale("ML {}.mx", "A-1", "", "A-2", "A-3", "B C D"),
            LONG: _make_long_scale("{}.mx", "CCC+ CCC CCC- CC C D"),
        },
    ),
    "hr": Agency(
        "HR Ratings",
        {
            SHORT: _make_scale("HR{}", "+1", "1", "2", "3", "4 5") | {"HR D": 5},
            LONG: _make_long_scale("HR {}", "C+ C C- D"),
        },
    ),
    "verum": Agency(
        "PCR Verum",
        {SHORT: _make_scale("{}/M", "1+", "1", "2", "3", "4 D"), LONG: _make_long_scale("{}/M", "C D")},
    ),
    OTHER: Agency(
        "",
        {SHORT: _make_scale("{}", "A-1+", "A-1", "A-2", "A-3", "B C D"), LONG: _make_long_scale("{}", "CCC CC C D")},
    ),
}


def find_problems(ratings: Sequence[Rating], attr: str) -> Iterator[Problem]:
    if len({rating.agency for rating in ratings}) < len(ratings):
        yield Problem("rating_repeated", _("An issue has one rating from each agency."), attr)
    for rating in ratings:
        scale = AGENCIES[rating.agency].scales[rating.term]
        if rating.grade not in scale:
            message = _("%(grade)s is not on this agency's scale for that term, which is: %(scale)s.")
            yield Problem("grade_invalid", message, attr, {"grade": rating.grade, "scale": ", ".join(scale)})
        if rating.agency_name and rating.agency != OTHER:
            yield Problem("agency_named", _("Only an agency that is not listed takes a name."), attr)


def sort_ratings(ratings: Sequence[Rating]) -> list[Rating]:
    """Returns them in the order of `AGENCIES`, so that the same ratings always read the same."""
    return sorted(ratings, key=lambda rating: list(AGENCIES).index(rating.agency))


def find_band(ratings: Sequence[Rating]) -> int:
    """Returns the band of the worst of them."""
    return max((rating.band for rating in ratings), default=UNRATED)


def spell_ratings(ratings: Sequence[Rating]) -> str:
    """Returns them with their agencies, the same in any language."""
    return ", ".join(map(str, ratings))
