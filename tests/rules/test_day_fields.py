from datetime import date, datetime

import pytest
from django.forms import ValidationError

from apps.core.calendar import MEXICO_CITY
from apps.core.forms import DayField, MomentField


@pytest.mark.parametrize("typed", ["03/02/2026", "3/2/26", " 3-feb-2026 ", "2026-02-03"])
def test_a_typed_date_is_read_day_first(typed):
    assert DayField().clean(typed) == date(2026, 2, 3)


@pytest.mark.parametrize("typed", ["03/02/2026 14:05", "3/2/26, 14:05:00", "2026-02-03T14:05"])
def test_a_typed_moment_is_read_day_first_in_mexico_city(typed):
    assert MomentField().clean(typed) == datetime(2026, 2, 3, 14, 5, tzinfo=MEXICO_CITY)


@pytest.mark.parametrize(
    ("field", "typed"),
    [(DayField, "12/31/2026"), (DayField, "0001-01-01"), (MomentField, "03/02/2026"), (MomentField, "3/2/26 25:00")],
)
def test_what_is_not_a_date_is_refused(field, typed):
    with pytest.raises(ValidationError):
        field().clean(typed)


def test_a_stored_date_is_shown_day_first():
    assert 'value="03/02/2026"' in DayField().widget.render("day", date(2026, 2, 3))
