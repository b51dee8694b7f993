"""Amending and cancelling. Both apply to the unfilled remainder."""

from collections.abc import Mapping

from msgspec import UNSET
from msgspec.structs import replace

from apps.exchange.engine import admission, auction, closing, commands, entry, events, midpoint, views
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.instrument import Instrument
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import optional_text, read_price, read_time


def check_free(instrument: Instrument, order: BookOrder) -> None:
    """Whether its member may still touch it."""
    book = instrument.apart(order)
    if book is None:
        is_locked = instrument.phase == "auction" and auction.is_preassigned(instrument, order)
    elif book is instrument.midpoints:
        if instrument.phase == "suspended":
            raise Refused("suspended")
        is_locked = False
    else:
        is_locked = closing.has_counterpart(book.values(), order)
    if is_locked:
        raise Refused("preassigned")


def check_unchanged(order: BookOrder, seen: Mapping[str, str | int | None]) -> None:
    """Refuses an amendment that was decided on figures which the order no longer has."""
    now = views.terms(order) | {"qty": order.qty, "folio": order.folio, "standing_price": optional_text(order.price)}
    if not seen.keys() <= now.keys():
        raise Refused("malformed", "seen")
    if any(_read_figure(name, value) != _read_figure(name, now[name]) for name, value in seen.items()):
        raise Refused("changed_meanwhile")


def _read_figure(name: str, value: str | int | None) -> str | int | None:
    """A price or a time can be spelt in several ways."""
    if not value:
        return None
    if name == "until":
        return read_time(str(value), "seen")
    return read_price(value, "seen") if name in ("price", "limit", "standing_price") else value


def _amended(instrument: Instrument, order: BookOrder, command: commands.Amend) -> BookOrder:
    """A checked copy with the changes."""
    rules = instrument.rules
    changed = replace(order, level=None, ahead=None, behind=None)
    given = [name for name in ("price", "limit", "short", "min_qty") if getattr(command, name) is not None]
    if command.until is not UNSET:
        given.append("until")
    if command.short_for is not None:
        given.append("short")
    if not given and command.qty is None:
        raise Refused("nothing_to_amend")
    for name in given:
        if name not in admission.FIELDS[order.type] or (name == "short" and order.type != "limit"):
            raise Refused("not_for_type", name)
    if command.qty is not None:
        admission.check_qty(command.qty, rules)
        changed.qty = command.qty
    if command.price is not None:
        admission.set_price(changed, command.price, rules)
    if command.limit is not None:
        changed.bound = rules.price(command.limit, "limit")
    if "short" in given:
        changed.short = command.short_for or ((order.short or "own") if command.short else None)
    if command.min_qty is not None:
        if not 0 < command.min_qty <= changed.qty:
            raise Refused("min_qty_invalid", "min_qty")
        changed.min_qty = command.min_qty
    if command.until is not UNSET:
        changed.until = 0 if command.until is None else read_time(command.until, "until")
    if changed.until != order.until:
        admission.check_until(changed, rules, instrument.tape)
    admission.check_whole(changed, rules)
    return changed


def _loses_place(old: BookOrder, new: BookOrder) -> bool:
    terms = ("price", "start", "bound", "until", "short")
    return new.qty > old.qty or new.min_qty > old.min_qty or any(getattr(old, n) != getattr(new, n) for n in terms)


def amend(instrument: Instrument, order: BookOrder, command: commands.Amend) -> None:
    tape = instrument.tape
    changed = _amended(instrument, order, command)
    if is_new := _loses_place(order, changed):
        # An MPL from an earlier day can be changed in the pre-opening, which takes no new one (5.028.01).
        if (instrument.phase, order.type) != ("preopen", "best_limit"):
            admission.check_phase(instrument, order.type)
        admission.check_room(instrument, changed)
        admission.check_midpoint_limit(instrument, changed)
        if changed.short:
            admission.check_short(instrument, changed)
    elif instrument.phase in ("suspended", "closed"):
        admission.check_phase(instrument, order.type)
    check_free(instrument, order)
    if is_new:
        instrument.take_out(order)
        changed.folio = tape.next_folio()
        changed.size = changed.qty if changed.qty > order.qty else order.size
        if changed.type == "market_protected":
            changed.price = None
        tape.events.append(events.Amended(order.id, changed.folio, changed.qty, views.terms(changed)))
        entry.place(instrument, changed)
        return
    if order.level is not None:
        order.level.shown -= max(0, order.shown - changed.qty)
    order.qty = changed.qty
    order.shown = min(order.shown, changed.qty)
    order.min_qty = changed.min_qty
    tape.events.append(events.Amended(order.id, order.folio, order.qty, views.terms(order)))
    if order.type == "midpoint" and (middle := midpoint.find_middle(instrument)):
        midpoint.match_resting(instrument, middle)
