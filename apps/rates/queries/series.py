"""Which series there are. Every user may read them."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.rates.models import ReferenceRate, Series
from apps.rates.rules.catalogue import BUILT_IN, Catalogue, Definition


def load_catalogue() -> Catalogue:
    """Returns every series by its code, with the built-in ones first."""
    return {**BUILT_IN, **{row.code: row.definition for row in Series.objects.order_by("id")}}


def find_series(code: str) -> Definition | None:
    if not code or code in BUILT_IN:
        return BUILT_IN.get(code)
    return load_catalogue().get(code)


def require_series(code: str) -> Definition:
    series = find_series(code)
    if series is None:
        message = _("There is no such series. Choose one of: %(codes)s.")
        raise Refusal("invalid_choice", message, attr="reference", codes=", ".join(load_catalogue()))
    return series


def check_reference(code: str) -> None:
    """Refuses a code that cannot be a note's reference. An empty one is a fixed rate."""
    series = find_series(code)
    if code and not (series and series.is_rate):
        message = _("A note's reference is one of these rates: %(codes)s.")
        raise Refusal("invalid_choice", message, attr="reference", codes=", ".join(dict(list_references())))


def name_series(code: str) -> str:
    """Returns a series' name. An unknown or empty code is returned as it is."""
    series = find_series(code)
    return series.name if series else code


def list_series() -> list[tuple[str, str]]:
    """Returns each series' code and name, as a choice field takes them."""
    return [(series.code, series.name) for series in load_catalogue().values()]


def list_references() -> list[tuple[str, str]]:
    """Returns the code and name of each series that a note can be written on, which only a rate can."""
    return [(series.code, series.name) for series in load_catalogue().values() if series.is_rate]


def get_series(code: str) -> Definition:
    series = find_series(code)
    if series is None:
        raise Http404
    return series


def get_added_series(code: str) -> Series:
    return get_object_or_404(Series, code=code)


def has_values(code: str) -> bool:
    return ReferenceRate.objects.filter(reference=code).exists()
