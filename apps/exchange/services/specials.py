"""Crosses by format, and exception, registration and block trades. Each function returns the trade's id."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Sum

from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.money import divide_half_up, pesos, scaled, units
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange import letters, topics
from apps.exchange.engine import admission, commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import Average, Kind, Listing, Side, Special, SpecialKind, SpecialState
from apps.exchange.queries import market
from apps.exchange.queries import specials as queries
from apps.exchange.services import gate, inbox
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import operators, staff


def _file(by: User, listing: Listing, kind: SpecialKind, qty: int, price: Decimal, **more: Any) -> Special:
    membership, rules = gate.require_member(by, listing), market.rules_of(listing)
    with inbox.engine_checks():
        admission.check_qty(qty, rules)
        (read_price if kind == SpecialKind.EXCEPTION else rules.price)(f"{price:f}")
    gate.check(listing, qty=qty, prices={"price": price} if kind == SpecialKind.CROSS else None)
    gate.count_message(membership, listing)
    terms = {"buyer": by.organisation, "seller": by.organisation, "qty": qty, "price": price, **more}
    special = Special.objects.create(
        id=inbox.next_id(), listing=listing, kind=kind, member=by.organisation, by=by, at=clock.now(), **terms
    )
    _record(by, special, "filed")
    return special


def _record(by: User, special: Special, step: str) -> None:
    audit.record(by, audit.Action.SPECIAL_TRADE, special.listing, id=special.id, kind=special.kind, step=step)
    live.changed(topics.member(special.buyer_id), topics.member(special.seller_id), topics.SUPERVISION)


def _send(special: Special) -> int:
    limits = market.limits_of(special.listing)
    within = {"block": limits.block_pct, "exception": limits.exception_pct}.get(special.kind)
    terms: dict[str, Any] = {"kind": str(special.kind), "member": special.buyer_id, "symbol": special.listing.symbol}
    terms |= {
        "seller": special.seller_id if special.is_between_two else None,
        "within_pct": str(within) if within else None,
    }
    command = commands.Cross(special.id, special.qty, f"{special.price:f}", **terms)
    special.command_id = inbox.send(special.listing.partition_id, command)
    special.save(update_fields=["command_id"])
    return special.id


@idempotency.keyed
def cross(*, by: User, listing: Listing, qty: int, price: Decimal, key: str) -> int:
    return _send(_file(by, listing, SpecialKind.CROSS, qty, price))


def average_price(listing: Listing, average: str, starts: datetime, ends: datetime) -> Decimal:
    """Of the trades that set a price in a period of today that has ended, half up to four decimals."""
    now = clock.now()
    if not (starts < ends <= now and day_of(starts) == day_of(now)):
        raise Refusal("period_invalid", _("The period lies within today, and has already ended."), attr="ends")
    weight = F("qty") if average == Average.WEIGHTED else 1
    rows = market.standing_trades(listing).filter(sets_price=True, at__gte=starts, at__lte=ends)
    sums = rows.aggregate(
        value=Sum(F("price") * weight), weight=Sum("qty") if average == Average.WEIGHTED else Count("id")
    )
    if not sums["weight"]:
        raise Conflict("no_average", _("No trade set a price in that period."), attr="starts")
    return scaled(divide_half_up(units(sums["value"], 4), int(sums["weight"])), 4)


@idempotency.keyed
def exception(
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
    """A `price`, if given, must be the period's average."""
    if listing.kind != Kind.TRACKER:
        raise Refusal("not_a_tracker", _("Exception trades are for index certificates only."), attr="listing")
    found, most = average_price(listing, average, starts, ends), market.limits_of(listing).exception_max_value
    if price not in (None, found):
        raise Conflict("not_the_average", _("That period's average is %(price)s."), attr="price", price=found)
    if 0 < most < qty * found:
        raise Refusal("too_large", _("An exception trade is worth at most %(most)s."), attr="qty", most=pesos(most))
    period = {"average": average, "starts": starts, "ends": ends, "reference": reference}
    return _send(_file(by, listing, SpecialKind.EXCEPTION, qty, found, **period))


@idempotency.keyed
def registration(*, by: User, listing: Listing, qty: int, price: Decimal, reference: str, key: str) -> int:
    """It prints once the operator has checked the Comisión's authorisation."""
    special = _file(by, listing, SpecialKind.REGISTRATION, qty, price, reference=reference)
    notify(operators(), letters.special_proposed, special=special.id, listing=str(listing))
    return special.id


@idempotency.keyed
def block(
    *,
    by: User,
    listing: Listing,
    qty: int,
    price: Decimal,
    side: str = Side.BUY,
    counterpart: Organisation | None = None,
    key: str,
) -> int:
    """With no counterpart the member is on both sides. With one, it prints when that member accepts it."""
    if qty * price < (least := market.limits_of(listing).block_min_value):
        raise Refusal("too_small", _("A block is worth at least %(least)s."), attr="qty", least=pesos(least))
    if counterpart in (None, by.organisation):
        return _send(_file(by, listing, SpecialKind.BLOCK, qty, price))
    if not listing.venue.memberships.filter(organisation=counterpart, is_active=True).exists():
        raise Refusal("not_a_member", _("That organisation is not a member of this venue."), attr="counterpart")
    other = {"seller" if side == Side.BUY else "buyer": counterpart}
    special = _file(by, listing, SpecialKind.BLOCK, qty, price, **other)
    notify(
        staff(special.counterpart_id, Role.TRADER), letters.special_proposed, special=special.id, listing=str(listing)
    )
    return special.id


@idempotency.keyed
def answer(*, by: User, special: Special, is_accepted: bool, key: str) -> int:
    """The member that proposed it may only take it back."""
    is_proposer = by.role == Role.TRADER and by.organisation_id == special.member_id
    require(queries.may_accept(by, special) or (is_proposer and not is_accepted))
    special = queries.specials(by).select_for_update(of=["self"]).get(id=special.id)
    if queries.state(special, clock.today()) != SpecialState.PROPOSED:
        raise Conflict("not_on_offer", _("This is no longer on offer."))
    _record(by, special, "accepted" if is_accepted else "declined")
    if not is_proposer:
        letter = letters.special_accepted if is_accepted else letters.special_declined
        notify(staff(special.member_id, Role.TRADER), letter, special=special.id, listing=str(special.listing))
    if not is_accepted:
        Special.objects.filter(id=special.id).update(is_declined=True)
        return special.id
    parties = special.listing.venue.memberships.filter(organisation__in=[special.buyer_id, special.seller_id])
    if not all(one.is_active and not one.is_suspended for one in parties.order_by("id").select_for_update()):
        raise Conflict("member_suspended", _("A party to it may no longer trade on this venue."))
    gate.check(special.listing, qty=special.qty, prices=None)
    return _send(special)
