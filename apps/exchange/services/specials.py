"""Crosses by format, and exception, registration and block trades. Each function returns the trade's id."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Sum

from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.edits import refuse_changes
from apps.core.money import divide_half_up, pesos, rate_text, scaled, units
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange import letters, topics
from apps.exchange.engine import admission, commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import Average, Kind, Listing, Membership, Side, Special, SpecialKind, SpecialState
from apps.exchange.queries import market, rates
from apps.exchange.queries import specials as queries
from apps.exchange.rules.rates import Priced, Rate
from apps.exchange.services import gate, inbox
from apps.notifications import live
from apps.notifications.letters import Kind as LetterKind
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import operators, staff


def check_special(*, by: User, listing: Listing, kind: SpecialKind, qty: int, price: Decimal) -> Membership:
    """Refuses what can be refused before it is filed. Returns the filer's membership."""
    limits = market.limits_of(listing)
    rules = market.rules_of(listing)
    membership = gate.require_member(by, listing)
    if kind == SpecialKind.BLOCK and qty * price < limits.block_min_value:
        message = _("A block is worth at least %(least)s.")
        raise Refusal("too_small", message, attr="qty", least=pesos(limits.block_min_value))
    with inbox.engine_checks():
        admission.check_qty(qty, rules)
        (read_price if kind == SpecialKind.EXCEPTION else rules.price)(f"{price:f}")
    check_distance(listing, kind, price)
    gate.check(listing, qty=qty, prices={"price": price} if kind == SpecialKind.CROSS else None)
    return membership


def _find_deviation(listing: Listing, kind: str) -> Decimal | None:
    """Returns how far from the last price this kind of trade may be, in percent, if it is bounded."""
    if kind == SpecialKind.BLOCK and listing.has_note_ranges and "block_pct" not in listing.limits:
        return None
    limits = market.limits_of(listing)
    return {"block": limits.block_pct, "exception": limits.exception_pct}.get(kind) or None


def check_distance(listing: Listing, kind: str, price: Decimal) -> None:
    """Refuses a price that is too far from the last one. The engine checks again as it prints."""
    board = market.Board.of(listing)
    if kind == SpecialKind.BLOCK and listing.has_note_ranges and not board.is_in_range(price):
        message = _("A block of a note must be within its ranges, which are now from %(low)s to %(high)s.")
        raise Conflict("too_far", message, attr="price", low=board.quote["low_limit"], high=board.quote["high_limit"])
    last = board.last
    most = _find_deviation(listing, kind)
    if last and most and 100 * abs(price - last) > most * last:
        message = _("This kind of trade must be within %(pct)s%% of the last price, %(last)s.")
        raise Conflict("too_far", message, attr="price", pct=most, last=rate_text(last))


def _file_special(by: User, listing: Listing, kind: SpecialKind, qty: int, price: Priced, **more: Any) -> Special:
    if isinstance(price, Rate):
        price = rates.find_price(listing, price)
    membership = check_special(by=by, listing=listing, kind=kind, qty=qty, price=price)
    gate.count_message(membership, listing)
    terms = {"buyer": by.organisation, "seller": by.organisation, "qty": qty, "price": price, **more}
    special = Special.objects.create(
        id=inbox.next_id(), listing=listing, kind=kind, member=by.organisation, by=by, at=clock.now(), **terms
    )
    _record_step(by, special, "filed")
    return special


def _record_step(by: User, special: Special, step: str) -> None:
    audit.record(by, audit.Action.SPECIAL_TRADE, special.listing, id=special.id, kind=special.kind, step=step)
    live.changed(topics.member(special.buyer_id), topics.member(special.seller_id), topics.SUPERVISION)


def _send_to_engine(special: Special) -> int:
    within = _find_deviation(special.listing, special.kind)
    terms: dict[str, Any] = {"kind": str(special.kind), "member": special.buyer_id, "symbol": special.listing.symbol}
    terms |= {
        "seller": special.seller_id if special.is_between_two else None,
        "within_pct": str(within) if within else None,
    }
    command = commands.Cross(special.id, special.qty, f"{special.price:f}", **terms)
    special.command_id = inbox.send(special.listing.partition_id, command)
    special.save(update_fields=["command_id"])
    return special.id


@idempotency.keyed("apps.exchange.services.specials.cross", "listing qty price")
def file_cross(*, by: User, listing: Listing, qty: int, price: Priced, key: str) -> int:
    return _send_to_engine(_file_special(by, listing, SpecialKind.CROSS, qty, price))


def work_out_average(listing: Listing, average: str, starts: datetime, ends: datetime) -> Decimal:
    """Returns the average of the trades that set a price in a past period of today, half up to four decimals.

    Those from before a corporate action are at other prices, and do not count.
    """
    now = clock.now()
    if not (starts < ends <= now and day_of(starts) == day_of(now)):
        raise Refusal("period_invalid", _("The period lies within today, and has already ended."), attr="ends")
    weight = F("qty") if average == Average.WEIGHTED else 1
    rows = market.standing_trades(listing).filter(sets_price=True, at__gte=starts, at__lte=ends)
    if adjustment := market.find_adjustment(listing, day_of(now)):
        rows = rows.filter(number__gt=adjustment.last_number)
    sums = rows.aggregate(
        value=Sum(F("price") * weight), weight=Sum("qty") if average == Average.WEIGHTED else Count("id")
    )
    if not sums["weight"]:
        raise Conflict("no_average", _("No trade set a price in that period."), attr="starts")
    return scaled(divide_half_up(units(sums["value"], 4), int(sums["weight"])), 4)


@idempotency.keyed("apps.exchange.services.specials.exception", "listing qty average starts ends reference price")
def file_exception(
    *,
    by: User,
    listing: Listing,
    qty: int,
    average: str,
    starts: datetime,
    ends: datetime,
    reference: str,
    price: Decimal | None = None,
    key: str,
) -> int:
    """Files an exception trade at a period's average. A `price`, if given, must be that average."""
    if listing.kind != Kind.TRACKER:
        raise Refusal("not_a_tracker", _("Exception trades are for index certificates only."), attr="listing")
    found = work_out_average(listing, average, starts, ends)
    most = market.limits_of(listing).exception_max_value
    if price not in (None, found):
        raise Conflict("not_the_average", _("That period's average is %(price)s."), attr="price", price=found)
    if 0 < most < qty * found:
        raise Refusal("too_large", _("An exception trade is worth at most %(most)s."), attr="qty", most=pesos(most))
    period = {"average": average, "starts": starts, "ends": ends, "reference": reference}
    return _send_to_engine(_file_special(by, listing, SpecialKind.EXCEPTION, qty, found, **period))


@idempotency.keyed("apps.exchange.services.specials.registration", "listing qty price reference")
def file_registration(*, by: User, listing: Listing, qty: int, price: Priced, reference: str, key: str) -> int:
    """Files a registration trade, which prints once the operator has checked the Comisión's authorisation."""
    special = _file_special(by, listing, SpecialKind.REGISTRATION, qty, price, reference=reference)
    notify(operators(), letters.special_proposed, special=special.id, listing=str(listing))
    return special.id


@idempotency.keyed("apps.exchange.services.specials.block", "listing qty price side counterpart")
def file_block(
    *,
    by: User,
    listing: Listing,
    qty: int,
    price: Priced,
    side: str = Side.BUY,
    counterpart: Organisation | None = None,
    key: str,
) -> int:
    """Files a block. With no counterpart the member is on both sides, and with one it prints once accepted."""
    if counterpart in (None, by.organisation):
        return _send_to_engine(_file_special(by, listing, SpecialKind.BLOCK, qty, price))
    if not listing.venue.memberships.filter(organisation=counterpart, is_active=True).exists():
        raise Refusal("not_a_member", _("That organisation is not a member of this venue."), attr="counterpart")
    other = {"seller" if side == Side.BUY else "buyer": counterpart}
    special = _file_special(by, listing, SpecialKind.BLOCK, qty, price, **other)
    _tell_member(special, letters.special_proposed, special.counterpart_id)
    return special.id


@idempotency.keyed("apps.exchange.services.specials.answer", "special is_accepted", optional="seen")
def answer_special(*, by: User, special: Special, is_accepted: bool, seen: str = "", key: str) -> int:
    """Accepts or declines a proposed trade. The member that proposed it may only take it back.

    `seen` is the `terms` that an acceptance was shown.
    """
    is_proposer = by.role == Role.TRADER and by.organisation_id == special.member_id
    require(queries.may_accept(by, special) or (is_proposer and not is_accepted))
    special = queries.specials(by).select_for_update(of=["self"]).get(id=special.id)
    if queries.state(special, clock.today()) != SpecialState.PROPOSED:
        raise Conflict("not_on_offer", _("This is no longer on offer."))
    if is_accepted and seen and seen != special.terms:
        refuse_changes([(special.listing.symbol, seen, special.terms)])
    _record_step(by, special, "accepted" if is_accepted else "declined")
    if not is_accepted:
        if not is_proposer:
            _tell_member(special, letters.special_declined, special.member_id)
        Special.objects.filter(id=special.id).update(is_declined=True)
        return special.id
    parties = special.listing.venue.memberships.filter(organisation__in=[special.buyer_id, special.seller_id])
    if not all(one.is_active and not one.is_suspended for one in parties.order_by("id").select_for_update()):
        raise Conflict("member_suspended", _("A party to it may no longer trade on this venue."))
    gate.check(special.listing, qty=special.qty, prices=None)
    Special.objects.filter(id=special.id).update(awaits_notice=True)
    return _send_to_engine(special)


def _tell_member(special: Special, letter: LetterKind, member_id: int) -> None:
    notify(staff(member_id, Role.TRADER), letter, special=special.id, listing=str(special.listing))


@transaction.atomic
def tell_outcomes() -> None:
    """Tells of each accepted trade once the engine has printed it, or rejected it."""
    answered = queries.with_answers().filter(awaits_notice=True, is_waiting=False)  # type: ignore[misc]
    for special in answered.select_for_update(skip_locked=True):
        if queries.state(special, clock.today()) == SpecialState.REJECTED:
            for party in sorted({special.buyer_id, special.seller_id}):
                _tell_member(special, letters.special_rejected, party)
        else:
            _tell_member(special, letters.special_accepted, special.member_id)
        Special.objects.filter(id=special.id).update(awaits_notice=False)
        live.changed(topics.member(special.buyer_id), topics.member(special.seller_id), topics.SUPERVISION)
