"""When values are fetched, for which days, and which of them may be stored with nobody looking."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from apps.core.calendar import at, day_of
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.preview import find_doubts
from apps.rates.rules.sheet import Key, Sheet

# Before the day's payments, after the midday fixings, and after the overnight rate.
HOURS = (7, 14, 19)
RETRY = timedelta(minutes=30)
_READ_AGAIN = timedelta(days=30)
_LONGEST_WINDOW = timedelta(days=400)


def find_next_turn(now: datetime) -> datetime:
    today = day_of(now)
    turns = [at(day, hour) for day in (today, today + timedelta(days=1)) for hour in HOURS]
    return next(turn for turn in turns if turn > now)


def choose_window(series: Definition, latest: date | None, today: date) -> tuple[date, date]:
    """Starts a month before the latest stored day, so that a late value or a correction is noticed."""
    first = today - _LONGEST_WINDOW
    if latest:
        first = max(first, min(latest, today) - _READ_AGAIN)
    return first, today + timedelta(days=series.days_ahead)


def split_changes(sheet: Sheet, stored: Mapping[Key, Decimal]) -> tuple[dict[Key, Decimal], dict[Key, Decimal]]:
    """Returns the values to store, and those to hold for the desk: every correction, and every doubtful one."""
    changes = {key: value for key, value in sheet.rates.items() if stored.get(key) != value}
    sound = {key: value for key, value in changes.items() if key not in stored}
    # Holding a value gives the next one another neighbour, so they are judged again.
    while doubtful := {key for doubt in find_doubts(sheet, sound, stored) for key in doubt.keys}:
        sound = {key: value for key, value in sound.items() if key not in doubtful}
    return sound, {key: value for key, value in changes.items() if key not in sound}
