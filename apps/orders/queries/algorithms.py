"""What an algorithm reads of the market, and how well it has done."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Sum
from django.db.models.functions import ExtractHour, ExtractMinute

from apps.core.calendar import MEXICO_CITY, at
from apps.core.money import rounded, units
from apps.exchange.models import Listing, Trade, TradeKind
from apps.orders.models import Execution, Happening, Leg, Order, Strategy, StrategyState
from apps.orders.rules.algorithms import Plan
from apps.routing.queries.markets import Market

SESSIONS = 20
# Blocks and registrations are volume that nobody could have taken part in.
_OPEN_TO_ALL = (TradeKind.LIT, TradeKind.AUCTION)


def _trades(security_id: int, since: date | None = None) -> Iterator[QuerySet[Trade]]:
    """Each book's, found by number from a close: that before `since`, or else that of twenty sessions ago."""
    for listing in Listing.objects.filter(security_id=security_id):
        closes = listing.closes.order_by("-day").values_list("last_number", flat=True)
        first = next(iter(closes.filter(day__lt=since)[:1] if since else closes[SESSIONS : SESSIONS + 1]), 0)
        yield listing.trades.filter(number__gt=first, kind__in=_OPEN_TO_ALL, cancellation=None)


def volume_curve(security_id: int, today: date) -> list[int]:
    """The volume in each five minutes of the day, over earlier sessions. Empty if there were none."""
    curve = [0] * (24 * 12)
    bucket = ExtractHour("at", tzinfo=MEXICO_CITY) * 60 + ExtractMinute("at", tzinfo=MEXICO_CITY)
    for trades in _trades(security_id):
        for minute, qty in trades.filter(at__lt=at(today, 0)).annotate(n=bucket).values_list("n").annotate(Sum("qty")):
            curve[int(minute) // 5] += int(qty)
    return curve if any(curve) else []


def last_numbers(market: Market) -> dict[str, int]:
    latest = {
        book.listing.id: book.listing.trades.order_by("-number").values_list("number", flat=True) for book in market
    }
    return {str(listing_id): numbers.first() or 0 for listing_id, numbers in latest.items()}


def latest_price(market: Market) -> Decimal:
    """Of the last trade that set one, on whichever venue."""
    found = [
        book.listing.trades.filter(sets_price=True, cancellation=None, number__gt=book.quote["based_on"])
        .order_by("-number")
        .values_list("at", "id", "price")
        .first()
        for book in market
    ]
    return max(filter(None, found), default=(market.last,))[-1]


def trades_since(order: Order, seen: dict[str, int]) -> list[tuple[Any, ...]]:
    own = Leg.objects.filter(order=order, sent_id=OuterRef(f"{order.side}_order"))
    newer = Q(*(Q(listing_id=int(one), number__gt=number) for one, number in seen.items()), _connector=Q.OR)
    rows = Trade.objects.filter(newer, kind__in=_OPEN_TO_ALL).annotate(is_own=Exists(own)).order_by("number")
    return list(rows.values_list("listing", "number", "at", "qty", "price", "is_own")) if seen else []


def plan_of(order: Order, plan: Strategy, lot: int = 1) -> Plan:
    return Plan(
        method=plan.method,
        sign=order.sign,
        qty=order.qty - plan.base,
        starts=plan.starts,
        ends=plan.ends,
        arrival=units(plan.arrival, 4),
        lot=lot,
        interval=plan.interval,
        rate=Fraction(plan.rate_pct or 0) / 100,
        urgency=plan.urgency,
        curve=plan.curve,
    )


def reason_for_state(order: Order) -> str:
    """Returns the code of why its algorithm last paused or stopped, which is empty while it runs."""
    latest = order.events.filter(kind=Happening.ALGORITHM).order_by("-id").first()
    return latest.detail.get("reason", "") if latest else ""


class Score(NamedTuple):
    """Slippage is in basis points, and positive where it cost the client."""

    began: datetime
    executions: list[Execution]
    qty: int
    average: Decimal | None
    arrival: Decimal
    vwap: Decimal | None
    to_arrival: Decimal | None
    to_vwap: Decimal | None


def score(order: Order, now: datetime) -> Score | None:
    """Of an algorithm, or of an order that was worked by hand, from its first slice."""
    plan = getattr(order, "strategy", None)
    first = order.legs.select_related("decision").order_by("pk").first()
    if plan is None and first is None:
        return None
    began = plan.began_at if plan else first.decision.at  # type: ignore[union-attr]
    own = list(order.executions.filter(reverses=None, reversal=None, at__gte=began).order_by("id"))
    is_going = order.is_live and (plan is None or plan.state != StrategyState.STOPPED)
    until = now if is_going or not own else own[-1].at
    value = volume = Fraction(0)
    for trades in _trades(order.security_id, began.astimezone(MEXICO_CITY).date()):
        sums = trades.filter(at__range=(began, until)).aggregate(v=Sum(F("price") * F("qty")), n=Sum("qty"))
        value = value + Fraction(sums["v"] or 0)
        volume = volume + Fraction(sums["n"] or 0)
    qty = sum(one.qty for one in own)
    arrival = plan.arrival if plan else first.decision.middle  # type: ignore[union-attr]
    average = Fraction(sum(one.qty * one.price for one in own)) / qty if qty else None
    vwap = value / volume if volume else None

    def slippage(mark: Fraction | None) -> Decimal | None:
        return rounded(order.sign * 10_000 * (average - mark) / mark, 1) if average and mark else None

    shown = [None if figure is None else rounded(figure, 4) for figure in (average, vwap)]
    return Score(began, own, qty, shown[0], arrival, shown[1], slippage(Fraction(arrival)), slippage(vwap))
