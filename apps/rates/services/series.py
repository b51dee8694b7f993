"""The operator adds series, and mends them."""

from typing import Any

from django.db import transaction

from apps.core import audit
from apps.core.refusals import Conflict, Problem, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.rates import topics
from apps.rates.models import HeldValue, Series
from apps.rates.queries.series import has_values, load_catalogue
from apps.rates.rules.definitions import find_problems
from apps.rates.services.values import lock_values

# Notes are described and paid by these.
SETTLED_BY_VALUES = ("name", "is_rate", "term_days", "is_weekly")


@transaction.atomic
def add_series(*, by: User, **fields: Any) -> Series:
    """Takes the fields of `Series`. The same series sent twice is added once."""
    require(by.role == Role.OPERATOR)
    lock_values()
    series = _make_series(fields)
    standing = Series.objects.filter(code=series.code).first()
    if standing and standing.definition == series.definition:
        return standing
    refuse_any(find_problems(series.definition, load_catalogue()))
    return _save(by, series)


@transaction.atomic
def change_series(*, by: User, series: Series, **fields: Any) -> Series:
    """The code never changes. Once the series has a value, only its id at the SIE does."""
    require(by.role == Role.OPERATOR)
    lock_values()
    changed = _make_series(fields | {"id": series.id, "code": series.code})
    if has_values(series.code):
        message = _("This cannot change once the series has values, because notes may rest on it.")
        moved = [name for name in SETTLED_BY_VALUES if getattr(changed, name) != getattr(series, name)]
        if moved:
            raise Conflict.of(Problem("series_in_use", message, name) for name in moved)
    others = {code: other for code, other in load_catalogue().items() if code != series.code}
    refuse_any(find_problems(changed.definition, others))
    if changed.sie_id != series.sie_id:
        HeldValue.objects.filter(reference=series.code).delete()
    return _save(by, changed)


def _make_series(fields: dict[str, Any]) -> Series:
    return Series(**fields | {"sie_id": fields["sie_id"].upper()})


def _save(by: User, series: Series) -> Series:
    series.save()
    detail: dict[str, Any] = {"sie_id": series.sie_id, "term_days": series.term_days, "is_weekly": series.is_weekly}
    audit.record(by, audit.Action.SERIES_SAVED, series.name, code=series.code, **detail)
    live.changed(topics.ANY_SERIES)
    return series
