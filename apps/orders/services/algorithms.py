"""Starts, steers and runs the desk's algorithms."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from apps.core import idempotency
from apps.core.calendar import day_of, end_of
from apps.core.money import scaled, units
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.orders.models import Happening, Order, Route, Slice, Strategy, StrategyState
from apps.orders.queries import algorithms as queries
from apps.orders.rules import algorithms as rules
from apps.orders.services import desk, exposure, progress, slices
from apps.orders.services.firm import Firm, locked
from apps.orders.services.seen import describe_plan, require_plan_as_seen
from apps.participants.models import User
from apps.routing.queries.markets import Book


def _check_plan(firm: Firm, order: Order, plan: Strategy) -> None:
    if not order.suits_an_algorithm:
        raise Refusal("not_for_type", _("An algorithm works a limit or a market order that may wait."), attr="method")
    latest_end = min(order.expires_at, end_of(day_of(plan.starts)))
    if not max(firm.now, plan.starts) < plan.ends <= latest_end:
        message = _("It must end after it starts, the same day, and before the order expires.")
        raise Refusal("window_invalid", message, attr="ends")
    figures: dict[str, Any] = {"interval": plan.interval.total_seconds(), "urgency": plan.urgency}
    if plan.method in rules.BY_VOLUME:
        figures["rate_pct"] = plan.rate_pct
    rules.check(figures)
    if plan.method == "iceberg":
        _check_iceberg(firm, order, plan)


def _check_iceberg(firm: Firm, order: Order, plan: Strategy) -> None:
    if not (plan.peak and order.own_limit):
        raise Refusal("peak_invalid", _("An iceberg needs a visible part, and an order with a limit."), attr="peak")
    terms = desk.build_limit_terms(order.bound, tif="day", peak=plan.peak)
    whole = slices.draft_slice(firm, order, by_id=plan.by_id, qty=order.left, **terms)
    ticket = slices.build_ticket(order, whole, whole.qty, whole.bound)
    if refusal := slices.find_objection(firm, order, ticket, order.venue_id):
        raise refusal


@idempotency.keyed(
    "apps.orders.services.algorithms.start", "order method starts ends interval rate_pct urgency peak", optional="seen"
)
def start_algorithm(
    *,
    by: User,
    order: Order,
    method: str,
    starts: datetime | None = None,
    ends: datetime | None = None,
    interval: int = 60,
    rate_pct: Decimal | None = None,
    urgency: int = 2,
    peak: int | None = None,
    seen: Mapping[str, Any] | None = None,
    key: str,
) -> int:
    """Starts an algorithm, or replaces its plan with one for what is left. By default it runs from now to the close.

    It is refused unless the present plan still has the values in `seen`.
    """
    desk.require_trader(by, order)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        desk.require_turn(firm, order)
        market = firm.market(order.security_id)
        earlier = Strategy.objects.filter(order=order).first()
        require_plan_as_seen(earlier, seen or {})
        has_begun = earlier is not None and earlier.began_at <= firm.now
        session = market.main.session(firm.now, firm.calendar)
        starts = max(starts or session.opens, firm.now)
        middle = (market.bid + market.ask) / 2 if market.bid and market.ask else market.last
        plan = Strategy(
            order=order,
            by=by,
            method=method,
            state=StrategyState.RUNNING,
            began_at=earlier.began_at if earlier and has_begun else starts,
            arrival=earlier.arrival if earlier else round(middle, 4),
            starts=starts,
            ends=ends or min(session.closes, order.expires_at),
            base=order.executed,
            interval=timedelta(seconds=interval),
            rate_pct=rate_pct if method in rules.BY_VOLUME else None,
            urgency=urgency,
            peak=desk.choose_visible_part(order, peak) if method == "iceberg" else None,
            curve=queries.volume_curve(order.security_id, firm.today) if method == "vwap" else [],
            seen=queries.last_numbers(market),
        )
        _check_plan(firm, order, plan)
        plan.save()
        order.is_started = True
        slices.withdraw_slices(firm, order)
        firm.record(order, Happening.ALGORITHM, by, method=method, state=plan.state, **_list_terms(plan))
        progress.advance_orders(firm, [order])
        run_algorithms(firm, [order])
        return order.pk


def _list_terms(plan: Strategy) -> dict[str, Any]:
    """Returns the terms that its method takes, as the order's story keeps them."""
    terms = describe_plan(plan) | {"starts": plan.starts.isoformat(), "ends": plan.ends.isoformat()}
    return {name: terms[name] for name in (*rules.TAKES[plan.method], "peak")}


def steer_algorithm(*, by: User, order: Order, state: str, seen: Mapping[str, Any] | None = None) -> None:
    """Pauses, resumes or stops an algorithm. Volume traded in a pause is not made up. A repeat changes nothing."""
    desk.require_trader(by, order)
    with locked(by.organisation_id) as firm:
        order = firm.load_order(order.pk)
        plan = Strategy.objects.filter(order=order).first()
        if plan is None or (plan.state == StrategyState.STOPPED and state != StrategyState.STOPPED):
            raise Conflict("no_algorithm", _("No algorithm is working this order."))
        if plan.state != state:
            require_plan_as_seen(plan, seen or {})
            plan.seen = queries.last_numbers(firm.market(order.security_id))
            _change_state(firm, order, plan, state, by=by, reason="by_trader" if state == StrategyState.STOPPED else "")
            progress.advance_orders(firm, [order])


def _change_state(firm: Firm, order: Order, plan: Strategy, state: str, *, reason: str, by: User | None = None) -> None:
    plan.state = state
    plan.save(update_fields=["state", "seen"])
    slices.withdraw_slices(firm, order)
    firm.record(order, Happening.ALGORITHM, by, method=plan.method, state=state, reason=reason)


def _count_volume(order: Order, plan: Strategy) -> None:
    """Adds to a plan's count the volume that others have traded since it last looked."""
    limit = units(order.own_limit, 4) if order.own_limit else None
    seen_before = dict(plan.seen)
    for listing_id, number, at, qty, price, is_own in queries.trades_since(order, plan.seen):
        plan.seen[str(listing_id)] = number
        if at >= plan.starts and not is_own and rules.counts(plan.method, order.sign, units(price, 4), limit):
            plan.counted += qty
    if plan.seen != seen_before:
        plan.save(update_fields=["seen", "counted"])


def run_algorithms(firm: Firm, orders: list[Order]) -> None:
    """Takes one step of each running algorithm of these orders, and stops those whose hours have ended."""
    at_desk = [order for order in orders if order.route == Route.DESK and order.is_open]
    if not at_desk:
        return
    for plan in Strategy.objects.filter(order__in=at_desk, state=StrategyState.RUNNING):
        order = firm.load_order(plan.pk)
        if firm.now >= plan.ends:
            _change_state(firm, order, plan, StrategyState.STOPPED, reason="hours_ended")
            progress.advance_orders(firm, [order])
        elif _take_step(firm, order, plan):
            progress.advance_orders(firm, [order])


def _take_step(firm: Firm, order: Order, plan: Strategy) -> bool:
    """Makes a plan's next move, and returns whether it made one. In an auction or a suspension it makes none."""
    if plan.method in rules.BY_VOLUME:
        _count_volume(order, plan)
    books = [
        book
        for book in firm.market(order.security_id).list_books(order.venue_id)
        if book.phase == "continuous" and book.listing.partition_id not in firm.silent
    ]
    if not books:
        return False
    move = _choose_move(firm, order, plan, books)
    if move is None:
        return False
    if move == rules.WITHDRAW:
        slices.withdraw_slices(firm, order)
        return True

    price = scaled(move.price, 4)
    if move.rests:
        terms = desk.build_limit_terms(price, tif="day", peak=plan.peak or order.peak)
    else:
        terms = desk.build_limit_terms(price, tif="ioc", peak=None)
    try:
        new_slice = slices.draft_slice(firm, order, by_id=plan.by_id, qty=move.qty, **terms)
        return slices.start_slice(firm, order, new_slice)
    except Refusal as refusal:
        _change_state(firm, order, plan, StrategyState.PAUSED, reason=refusal.code)
        firm.record(order, Happening.RETURNED, reason=refusal.code)
        return True


def _choose_move(firm: Firm, order: Order, plan: Strategy, books: list[Book]) -> rules.Move | None:
    """Describes this moment to the pure rules, and returns their answer."""
    book_rules = books[0].rules
    put_on_tick = book_rules.floor if order.sign > 0 else book_rules.ceiling
    resting_price = Slice.objects.filter(order=order, is_open=True).values_list("price", flat=True).first()
    latest_price = queries.latest_price(firm.market(order.security_id))
    moment = rules.Moment(
        now=firm.now,
        done=order.executed - plan.base,
        bound=units(exposure.refresh_protection(firm, order), 4),
        last=put_on_tick(units(latest_price, 4)),
        facing=[level for book in books for level in book.facing(order.sign)],
        counted=plan.counted,
        is_busy=order.out > 0,
        resting_at=units(resting_price, 4) if resting_price else None,
    )
    terms = queries.plan_of(order, plan, book_rules.lot)
    return rules.next_move(terms._replace(arrival=put_on_tick(terms.arrival)), moment)
