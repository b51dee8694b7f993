"""The desk's algorithms. Each looks at one moment and says what to send. Prices are whole ten-thousandths."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from apps.core.calendar import at, day_of
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

BUCKET = timedelta(minutes=5)
SCHEDULED = ("twap", "vwap", "arrival")
BY_VOLUME = ("participation", "pov")
_WINDOW = ("starts", "ends")
# What a client may ask of each way of working. An iceberg's visible part is the order's own.
TAKES = {
    **dict.fromkeys(("hand", "inline", "take", "iceberg"), _WINDOW),
    **dict.fromkeys(BY_VOLUME, (*_WINDOW, "rate_pct")),
    **dict.fromkeys(SCHEDULED, (*_WINDOW, "interval")),
    "arrival": (*_WINDOW, "interval", "urgency"),
}


class Plan(NamedTuple):
    """`curve` is the usual volume in each five minutes of the day, and `rate` a share of the market's."""

    method: str
    sign: int
    qty: int
    starts: datetime
    ends: datetime
    arrival: int
    lot: int = 1
    interval: timedelta = timedelta(minutes=1)
    rate: Fraction = Fraction(0)
    urgency: int = 2
    curve: Sequence[int] = ()


class Moment(NamedTuple):
    """`counted` is others' volume so far, and `facing` the other side on every venue that is trading."""

    now: datetime
    done: int
    bound: int
    last: int
    facing: Sequence[tuple[int, int]]
    counted: int = 0
    is_busy: bool = False
    resting_at: int | None = None


class Move(NamedTuple):
    qty: int
    price: int
    rests: bool = False


WITHDRAW = Move(0, 0)


def check(terms: Mapping[str, Any], prefix: str = "") -> None:
    """Those of them that are given. `interval` is seconds, and `prefix` goes before the field that is refused."""
    if not 1 <= terms.get("interval", 1) <= 3600:
        raise Refusal("interval_invalid", _("Slices are from one second to one hour apart."), attr=f"{prefix}interval")
    if "rate_pct" in terms and not ((rate := terms["rate_pct"]) and 0 < rate <= 50 and has_places(rate, 2)):
        raise Refusal("rate_invalid", _("Give a share of the volume above 0 and up to 50%%."), attr=f"{prefix}rate_pct")
    if terms.get("urgency", 1) not in (1, 2, 3):
        raise Refusal("urgency_invalid", _("Urgency is 1, 2 or 3."), attr=f"{prefix}urgency")


def _usual(curve: Sequence[int], midnight: datetime, moment: datetime) -> Fraction:
    whole, part = divmod(moment - midnight, BUCKET)
    return sum(curve[:whole]) + sum(curve[whole : whole + 1]) * Fraction(part.seconds, BUCKET.seconds)


def share_due(plan: Plan, now: datetime) -> Fraction:
    """Each slice is due when its interval begins."""
    if now < plan.starts:
        return Fraction(0)
    slices = ceil((plan.ends - plan.starts) / plan.interval)
    begun = min(slices, (now - plan.starts) // plan.interval + 1)
    if plan.method == "vwap":
        midnight = at(day_of(plan.starts), 0)
        reached = min(plan.ends, plan.starts + begun * plan.interval)
        before, so_far, in_all = (_usual(plan.curve, midnight, one) for one in (plan.starts, reached, plan.ends))
        if in_all > before:
            return (so_far - before) / (in_all - before)
    return 1 - (1 - Fraction(begun, slices)) ** (plan.urgency + 1 if plan.method == "arrival" else 1)


def due(plan: Plan, moment: Moment) -> int:
    if plan.method in SCHEDULED:
        return int(plan.qty * share_due(plan, moment.now))
    if plan.method in BY_VOLUME:
        # Its own trades are volume too, so it keeps `rate` of the two together.
        return min(plan.qty, int(moment.counted * plan.rate / (1 - plan.rate)))
    return plan.qty


def counts(method: str, sign: int, price: int, limit: int | None) -> bool:
    """POV lets go of the volume that traded beyond its limit. Percentage of volume catches up on it."""
    return method != "pov" or limit is None or sign * (price - limit) <= 0


def _take(plan: Plan, moment: Moment, wanted: int, bound: int) -> Move | None:
    shown = sum(qty for price, qty in moment.facing if plan.sign * (price - bound) <= 0)
    qty = min(wanted, shown) // plan.lot * plan.lot
    return Move(qty, bound) if qty > 0 else None


def next_move(plan: Plan, moment: Moment) -> Move | None:
    """It sends nothing while an earlier slice is out, so it can never overfill."""
    left = plan.qty - moment.done
    tighter = min if plan.sign > 0 else max
    if left <= 0 or not plan.starts <= moment.now < plan.ends:
        return None
    if plan.method == "inline":
        price = tighter(moment.last, moment.bound)
        if moment.is_busy:
            return WITHDRAW if moment.resting_at != price else None
        return Move(left, price, rests=True)
    if moment.is_busy:
        return None
    if plan.method == "iceberg":
        return Move(left, moment.bound, rests=True)
    if plan.method == "arrival" and (chance := _take(plan, moment, left, tighter(plan.arrival, moment.bound))):
        return chance
    return _take(plan, moment, due(plan, moment) - moment.done, moment.bound)
