"""Gives terms that nobody has issued the platform's calendar and stored values."""

from datetime import timedelta

from apps.core.queries import bank_calendar
from apps.notes.rules.note import Note
from apps.notes.rules.terms import Terms
from apps.rates.queries.market import load_market
from apps.rates.queries.series import check_reference
from apps.rates.queries.values import latest_reference

# More than any look-back, with the week that a weekly value lasts.
_LOOKED_BACK = timedelta(days=30)


def make_note(terms: Terms) -> Note:
    """Refuses a reference that is not one of the platform's rates."""
    check_reference(terms.reference)
    first_needed = terms.issue_date - _LOOKED_BACK
    codes = terms.list_series()
    # However old a series' latest value is, an estimate rests on it and a refusal names it.
    earlier = filter(None, (latest_reference(code, on=first_needed) for code in codes))
    since = min((value.day for value in earlier), default=first_needed)
    return Note(terms, load_market(codes, bank_calendar(), since=since))
