"""Prices a mixed book of notes from their terms, beside QuantLib."""

import random
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import QuantLib as ql

from apps.core.calendar import BankCalendar
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.terms import OVERNIGHT, Repayment, Terms
from apps.rates.rules.market import Market, Series
from benchmarks import second_opinion
from benchmarks.report import Line
from benchmarks.second_opinion import to_quantlib

NOTES, ROUNDS = 10_000, 3
DAY = date(2027, 3, 10)
KINDS: list[dict[str, Any]] = [
    {"days": 91, "basis": "discount"},
    {"days": 364, "reference": OVERNIGHT},
    {"days": 1092, "reference": OVERNIGHT},
    {"days": 1820},
    {"days": 3640, "currency": "UDI", "amortisation": (Repayment(16, Decimal(25)), Repayment(18, Decimal(25)))},
]


def _make_book(calendar: BankCalendar) -> list[tuple[Terms, Decimal]]:
    """Returns each note, part of the way through its life, with the yield or the spread to price it at."""
    chance = random.Random(21)
    book = []
    for number in range(NOTES):
        kind = KINDS[number % len(KINDS)]
        issue_date = calendar.preceding(DAY - timedelta(days=chance.randrange(kind["days"] - 14)))
        level = 10 if "reference" in kind else 700
        rate, quoted = (Decimal(level + chance.randrange(100)) / 100 for _each in range(2))
        book.append((Terms.with_defaults(issue_date=issue_date, rate=rate, **kind), quoted))
    return book


def _make_values(calendar: BankCalendar) -> dict[date, Decimal]:
    days = (DAY - timedelta(days=back) for back in range(1, 1200))
    return {day: Decimal(700 + day.toordinal() % 9) / 100 for day in days if calendar.is_business_day(day)}


def _prepare_quantlib(values: dict[date, Decimal]) -> Callable[[Terms, Decimal], float]:
    """Returns what builds a bond and prices it. Its floaters look ahead on a flat curve at the latest value."""
    calendar, today, year = second_opinion.build_calendar(2015, 2040), to_quantlib(DAY), ql.Actual360()
    ql.Settings.instance().evaluationDate = today
    latest = float(values[max(values)]) / 100
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, latest, year))
    index = ql.OvernightIndex("Fondeo", 0, ql.MXNCurrency(), calendar, year, curve)
    index.addFixings([to_quantlib(day) for day in values], [float(value) / 100 for value in values.values()], True)

    def price(terms: Terms, quoted: Decimal) -> float:
        rate = float(quoted) / 100
        if terms.is_discounted:
            bond = ql.ZeroCouponBond(0, calendar, 100, to_quantlib(terms.maturity_date))
            return bond.cleanPrice(rate, year, ql.Simple, ql.Annual, today)
        if terms.is_floating:
            schedule = second_opinion.build_schedule(terms, calendar)
            coupons = ql.OvernightLeg([100], schedule, index, year, spreads=[float(terms.rate) / 100])
            bond = ql.Bond(0, calendar, to_quantlib(terms.issue_date), coupons)
            return bond.cleanPrice(latest + rate, year, ql.Compounded, ql.EveryFourthWeek, today)
        bond = second_opinion.build_fixed_bond(terms, calendar)
        return bond.cleanPrice(rate, year, ql.Compounded, ql.Semiannual, today)

    return price


def _time(price: Callable[[Terms, Decimal], object], book: list[tuple[Terms, Decimal]]) -> float:
    began = time.perf_counter()
    for terms, quoted in book:
        price(terms, quoted)
    return time.perf_counter() - began


def measure(folder: Path) -> Iterator[Line]:
    calendar = BankCalendar()
    values = _make_values(calendar)
    market = Market(calendar, {OVERNIGHT: Series(OVERNIGHT, values)})
    book = _make_book(calendar)
    price_by_quantlib = _prepare_quantlib(values)

    def price(terms: Terms, quoted: Decimal) -> Decimal:
        return Pricer(Note(terms, market), DAY).find_clean(quoted)

    rounds = [(_time(price, book), _time(price_by_quantlib, book)) for _each in range(ROUNDS)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    measured = f"{ours:.2f} s, {ours / theirs:.2f} x QuantLib's {theirs:.2f}"
    yield Line(f"{NOTES:,} mixed notes priced", measured, "<= 3 x", ours <= 3 * theirs)
