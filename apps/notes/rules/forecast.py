"""A holding's payments for show. What lacks a value is estimated from the latest one, and says so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core.money import centavos, scaled
from apps.notes.rules import fixings, outlook
from apps.notes.rules.arithmetic import round_half_up, simple_interest
from apps.notes.rules.calls import work_out_call
from apps.notes.rules.dues import Entitlement, UsedValue
from apps.notes.rules.fixings import Fixing
from apps.notes.rules.note import Note
from apps.notes.rules.periods import Call, Period
from apps.notes.rules.statement import Line
from apps.rates.rules.market import MissingValue

_ESTIMATE_PLACES = 4


@dataclass(frozen=True)
class Forecast:
    """Cash is in pesos for all the titles. A figure that cannot even be estimated is None. Never pay from it."""

    period: Period
    rate: Decimal | None
    interest: Decimal | None
    principal: Decimal | None
    withheld: Decimal | None
    is_estimate: bool
    is_unit_estimated: bool = False


@dataclass(frozen=True)
class CallCash:
    call: Call
    principal: Decimal | None = None
    premium: Decimal | None = None
    accrued: Decimal | None = None


def forecast_line(note: Note, line: Line, titles: int, today: date) -> Forecast:
    """Returns the line's own figures if it has them all."""
    payment, period = line.payment, line.payment.period
    rate = payment.fixing.rate
    if not payment.gaps:
        return Forecast(period, rate, line.interest, line.principal, line.withheld, is_estimate=False)
    if rate is None and (estimate := outlook.estimate_rate(note, period, today)) is not None:
        rate = round_half_up(estimate, _ESTIMATE_PLACES)
    unit = outlook.estimate_unit(note, period.paid_on)
    if unit is None:
        return Forecast(period, rate, None, line.principal, None, is_estimate=True)
    interest = None
    if rate is not None:
        interest = _to_pesos(titles, simple_interest(period.face, rate, period.days) * Fraction(unit))
    principal = _to_pesos(titles, Fraction(period.principal) * Fraction(unit))
    return Forecast(period, rate, interest, principal, None, is_estimate=True, is_unit_estimated=payment.unit is None)


def restore_values(note: Note, used: Iterable[UsedValue]) -> Note:
    """Returns the note with the values that a payment used, in place of any later correction."""
    series = dict(note.market.series)
    for value in used:
        one = series.get(value.series) or note.market.get_series(value.series)
        if one.values.get(value.day) != value.figure:
            series[value.series] = replace(one, values={**one.values, value.day: value.figure})
    return replace(note, market=replace(note.market, series=series))


def list_call_cash(note: Note, titles: int, used: Mapping[date, list[UsedValue]]) -> list[CallCash]:
    """`used` gives by its day the values of each call that was paid. A call's parts add up to its one payment."""
    found = []
    for call in note.calls:
        try:
            paid = work_out_call(restore_values(note, used.get(call.day, [])), call)
        except MissingValue:
            found.append(CallCash(call))
        else:
            accrued, rest = Entitlement(paid.accrued, paid.principal + paid.premium).pay(titles)
            premium = centavos(titles * paid.premium)
            found.append(CallCash(call, scaled(rest - premium, 2), scaled(premium, 2), scaled(accrued, 2)))
    return found


def trace_fixing(note: Note, period: Period) -> Fixing:
    """Works a floating period out from the values as they stand, even if it has been paid."""
    return fixings.fix(note.terms, note.market.calendar, note.series, period.starts, period.ends)


def _to_pesos(titles: int, each: Fraction) -> Decimal:
    return scaled(centavos(titles * each), 2)
