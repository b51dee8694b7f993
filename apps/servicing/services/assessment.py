"""Assesses the ISR of some accounts on one note, from their last assessment up to a day."""

from collections import Counter
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from apps.core.queries import bank_calendar
from apps.custody.models import Cebur
from apps.custody.queries.notes import load_note
from apps.notes.rules.holding import Assessor, NoTaxRate, list_stretches
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.tax import Withholding
from apps.rates.rules.market import MissingValue
from apps.servicing.models import TaxYear
from apps.servicing.queries import holdings
from apps.servicing.queries.holdings import Holding


class Charge(NamedTuple):
    """In centavos. The tax is within what was earned."""

    since: date
    earned: int
    tax: int


class Assessed(NamedTuple):
    """By account. One that is `deferred` lacks the rate of that year, or with None a reference value."""

    charges: dict[int, Charge]
    deferred: dict[int, int | None]


def assess(cebur: Cebur, taxable: list[Holding], until: date, converted_on: date) -> Assessed:
    """Leaves out the accounts that have held nothing since they were last assessed."""
    note = load_note(cebur, bank_calendar())
    starts = _find_starts(note, taxable, until)
    assessed = Assessed({}, {})
    if not starts:
        return assessed
    try:
        assessor = _build_assessor(cebur, note, until, converted_on)
    except MissingValue:
        return Assessed({}, dict.fromkeys(starts))
    changes = holdings.read_changes(cebur.pk, starts, after=min(starts.values()))
    gains = _sum_gains(cebur, assessor, list(starts)) if note.terms.is_discounted else Counter[int]()
    for holding in taxable:
        account_id = holding.account_id
        stretches = list_stretches(holding.titles, changes.get(account_id, {}), starts.get(account_id, until), until)
        if not stretches:
            continue
        try:
            tax, earned = assessor.assess(stretches)
        except NoTaxRate as lacking:
            assessed.deferred[account_id] = lacking.year
        except MissingValue:
            assessed.deferred[account_id] = None
        else:
            limit = max(0, earned + gains[account_id])
            assessed.charges[account_id] = Charge(stretches[0].since, earned, min(tax, limit))
    return assessed


def _find_starts(note: Note, taxable: list[Holding], until: date) -> dict[int, date]:
    """Returns where each account's days begin. One that is newly marked bears the whole of the period then running."""

    @cache
    def find_first_day(marked_on: date) -> date:
        period = note.as_of(marked_on).find_period(marked_on)
        return period.starts if period else max(marked_on, note.terms.issue_date)

    starts = {one.account_id: max(find_first_day(one.taxable_since), one.assessed_until or date.min) for one in taxable}
    return {account_id: since for account_id, since in starts.items() if since < until}


def _build_assessor(cebur: Cebur, note: Note, until: date, converted_on: date) -> Assessor:
    years = {row.year: Withholding(row.rate, row.divisor) for row in TaxYear.objects.all()}
    # As that day's payment was converted, even if its UDI has since been corrected.
    paid_at = cebur.payouts.filter(due_on=converted_on).values_list("unit", flat=True).first()
    return Assessor(note, years, until, paid_at or note.require_unit(converted_on), _find_issue_price(cebur, note))


def _find_issue_price(cebur: Cebur, note: Note) -> Decimal:
    terms = note.terms
    if not terms.is_discounted:
        return terms.face_value
    first = cebur.security.placements.order_by("id").first()
    return first.price if first else Pricer(note, terms.issue_date).find_clean(terms.rate)


def _sum_gains(cebur: Cebur, assessor: Assessor, account_ids: list[int]) -> Counter[int]:
    """Returns what else counts towards the discount that each account has earned, at the prices that it dealt at."""
    gains = holdings.read_untaxed(cebur.pk, account_ids)
    for account_id, titles, cash, day in holdings.list_dealings(cebur.pk, account_ids):
        gains[account_id] += assessor.find_gain(titles, cash, day)
    return gains
