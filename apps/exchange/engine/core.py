"""The engine: commands in, events out. It has no clock, randomness or I/O of its own."""

from collections.abc import Callable
from heapq import heappop
from typing import Any

from msgspec import UNSET
from msgspec.structs import replace

from apps.exchange.engine import (
    adjustments,
    admission,
    changes,
    commands,
    crosses,
    entry,
    halts,
    matching,
    phases,
    snapshot,
    supervision,
    views,
)
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.engine.book import BookOrder
from apps.exchange.engine.commands import Cancel, Enter
from apps.exchange.engine.events import Accepted, Cancelled, Event, PhaseChanged, Rejected
from apps.exchange.engine.instrument import CALL_ENDS, CALLS, EXPIRY, SESSION, Instrument, Tape
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import read_price, read_time, time_text


class Engine:
    def __init__(self, *, remembers_ids: bool = True, version: int = commands.VERSION) -> None:
        """Where ids come from a database they are already unique, and finished ones need not be kept."""
        self.tape = Tape()
        self.tape.version = version
        self.tape.seen = set() if remembers_ids else None
        self.instruments: dict[str, Instrument] = {}
        self._named: dict[str | None, Instrument] = {}
        # The instrument that a timer or the schedule is working on, in case it raises.
        self.busy_with: str | None = None

    def apply(self, c: commands.Command) -> list[Event]:
        """Nearly every command is a plain limit order or its cancel, in continuous trading. Those take a short cut.

        It only ever accepts. Anything else, and any doubt, goes through `apply_in_full`, with the same result.
        """
        tape = self.tape
        if c.at is not None and c.at != tape.now_text:
            return self.apply_in_full(c)
        if type(c) is Enter:
            try:
                instrument = self._named[c.symbol]
                price = instrument.rules.known[c.price]
            except KeyError:
                return self.apply_in_full(c)
            order_id = c.id
            qty = c.qty
            seen = tape.seen
            if not (
                (c.type == "limit" and c.tif == "day" and not c.short and c.until is None)
                and (
                    c.peak is None and c.min_qty is None and c.limit is None and c.mode is None and c.short_for is None
                )
                and instrument.phase == "continuous"
                and (0 < qty <= LARGEST_QTY and not qty % instrument.rules.lot)
                and order_id not in (tape.orders if seen is None else seen)
            ):
                return self.apply_in_full(c)
            if seen is not None:
                seen.add(order_id)
            folio = tape.folio = tape.folio + 1
            events: list[Event] = [Accepted(order_id, folio)]
            if c.side == "buy":
                sign = 1
                own = instrument.bids
                key = price
            else:
                sign = -1
                own = instrument.asks
                key = -price
            if key in own.levels:
                # A price that already stands cannot cross, so the order just joins its queue.
                level = own.levels[key]
                last = level.last
                order = BookOrder(
                    order_id, instrument.symbol, sign, qty, price, c.member, "limit", folio, qty, level, last
                )
                tape.orders[order_id] = level.last = last.behind = order
                level.shown += qty
            else:
                tape.events = events
                order = BookOrder(order_id, instrument.symbol, sign, qty, price, c.member, "limit", folio, qty)
                matching.enter(instrument, order, price)
        elif type(c) is Cancel and c.symbol is None and (found := tape.orders.get(c.id)) is not None:
            instrument = self.instruments[found.symbol]
            if found.type != "limit" or instrument.phase != "continuous":
                return self.apply_in_full(c)
            del tape.orders[c.id]
            (instrument.bids if found.sign > 0 else instrument.asks).discard(found)
            events = [Cancelled(c.id, found.qty, "requested")]
        else:
            return self.apply_in_full(c)
        if instrument.pegged or instrument.midpoints:
            tape.events = events
            entry.settle(instrument)
        return events

    def apply_in_full(self, command: commands.Command) -> list[Event]:
        events: list[Event] = []
        self.tape.events = events
        try:
            if command.at is not None:
                self._advance(command.at)
            _HANDLERS[type(command)](self, command)
        except Refused as refused:
            events.append(Rejected(getattr(command, "id", None), refused.reason, refused.field))
        return events

    def snapshot(self) -> snapshot.Snapshot:
        return snapshot.take(self.tape, self.instruments.values())

    def next_timer(self) -> int | None:
        return self.tape.timers[0][0] if self.tape.timers else None

    def _instrument(self, command: commands.Base) -> Instrument:
        if (found := self._named.get(command.symbol)) is None:
            raise Refused("unknown_symbol", "symbol")
        if found.phase == "delisted":
            raise Refused("delisted", "symbol")
        return found

    def _name_instruments(self) -> None:
        self._named = {**self.instruments}  # type: ignore[dict-item]
        if len(self.instruments) == 1:
            self._named[None] = next(iter(self.instruments.values()))

    def _for_new(self, command: commands.Enter | commands.Cross) -> Instrument:
        tape = self.tape
        instrument = self._instrument(command)
        if command.id in (tape.orders if tape.seen is None else tape.seen):
            raise Refused("duplicate_id", "id")
        return instrument

    def _accept(self, order_id: commands.Id) -> int:
        tape = self.tape
        if tape.seen is not None:
            tape.seen.add(order_id)
        tape.events.append(Accepted(order_id, tape.next_folio()))
        return tape.folio

    def _order(self, command: commands.Enter) -> None:
        order = admission.admit(instrument := self._for_new(command), command)
        order.folio = self._accept(order.id)
        entry.place(instrument, order, command.tif)
        entry.settle(instrument)

    def _cross(self, command: commands.Cross) -> None:
        price = crosses.admit(instrument := self._for_new(command), command)
        self._accept(command.id)
        crosses.print_cross(instrument, command, price)
        entry.settle(instrument)

    def _purge(self, command: commands.Purge) -> None:
        if command.id is not None and command.id not in self.tape.orders:
            raise Refused("unknown_order", "id")
        for instrument in [self._instrument(command)] if command.symbol else self.instruments.values():
            for order in instrument.all_orders():
                if command.id in (None, order.id) and command.member in (None, order.member):
                    instrument.cancel(order, "by_exchange")
            if not instrument.is_frozen:
                entry.settle(instrument)

    def _open_order(self, command: commands.Cancel | commands.Amend) -> tuple[Instrument, BookOrder]:
        order = self.tape.orders.get(command.id)
        if order is None or command.symbol not in (None, order.symbol):
            raise Refused("unknown_order", "id")
        return self.instruments[order.symbol], order

    def _cancel(self, command: commands.Cancel) -> None:
        instrument, order = self._open_order(command)
        changes.check_free(instrument, order)
        instrument.cancel(order, "requested")
        entry.settle(instrument)

    def _amend(self, command: commands.Amend) -> None:
        instrument, order = self._open_order(command)
        if command.seen:
            changes.check_unchanged(order, command.seen)
        if command.less is not None:
            if command.qty is not None:
                raise Refused("malformed", "less")
            if command.less >= order.qty:
                return self._cancel(commands.Cancel(id=order.id))
            command = replace(command, qty=order.qty - command.less)
        changes.amend(instrument, order, command)
        entry.settle(instrument)

    def _list(self, command: commands.List) -> None:
        earlier = self.instruments.get(command.symbol or "")
        if not command.symbol or (earlier and earlier.phase != "delisted"):
            raise Refused("already_listed" if command.symbol else "malformed", "symbol")
        ranges = {
            name: value for name in ("static_pct", "dynamic_pct") if (value := getattr(command, name)) is not UNSET
        }
        rules = Rules((command.parameters or {}) | ranges)
        reference = read_price(command.reference, "reference")
        instrument = self.instruments[command.symbol] = Instrument(command.symbol, self.tape, rules, reference)
        self._name_instruments()
        if self.tape.stage in ("after_close", "closed"):
            instrument.closing = reference
        phases.change(instrument, self.tape.stage)

    def _configure(self, command: commands.Configure) -> None:
        instrument = self._instrument(command)
        instrument.rules = rules = Rules(command.parameters)
        for order in instrument.all_orders():
            prices = (order.price, order.start, order.bound) if order.level is not None else ()
            if any(price and price != rules.floor(price) for price in prices):
                instrument.cancel(order, "tick_changed")
        instrument.set_ranges()
        if instrument.phase == "continuous":
            phases.change(instrument, "continuous")
        entry.settle(instrument)

    def _member(self, command: commands.Member) -> None:
        sellers = self.tape.short_sellers
        (sellers.add if command.short_sales else sellers.discard)(str(command.member))

    def _phase(self, command: commands.Phase) -> None:
        instrument = self._instrument(command)
        instrument.is_frozen = False
        phases.change(instrument, command.phase)
        entry.settle(instrument)

    def _resume(self, command: commands.Resume) -> None:
        instrument = self._instrument(command)
        instrument.is_frozen = False
        phases.resume(instrument)

    def _freeze(self, command: commands.Freeze) -> None:
        instrument = self._instrument(command)
        instrument.phase = "suspended"
        instrument.call_ends = 0
        instrument.midpoint = None
        instrument.is_halted = instrument.is_frozen = True
        self.tape.events.append(PhaseChanged(instrument.symbol, "suspended", "fault"))

    def _session(self, command: commands.Session) -> None:
        tape = self.tape
        times = [read_time(text, "closes_at") if text else 0 for text in (command.closes_at, command.ends_at)]
        tape.closes_at, tape.ends_at = times
        for time in filter(None, times):
            tape.set_timer(time, SESSION)
        self._enter_stage(self._stage_by_clock(command.stage))

    def _stage_by_clock(self, stage: str) -> str:
        """A late or dead scheduler can never keep the market open."""
        tape = self.tape
        if stage == "closed" or 0 < tape.ends_at <= tape.now:
            return "closed"
        return "after_close" if 0 < tape.closes_at <= tape.now else stage

    def _enter_stage(self, stage: str) -> None:
        if stage == self.tape.stage:
            return
        self.tape.stage = stage
        for instrument in self.instruments.values():
            if not instrument.is_frozen:
                self.busy_with = instrument.symbol
                phases.follow_schedule(instrument, stage)
                entry.settle(instrument)
        self.busy_with = None

    def _advance(self, text: str) -> None:
        """The clock never goes back. Each timer fires at its own time."""
        tape = self.tape
        if text == tape.now_text or (target := read_time(text)) < tape.now:
            return
        while tape.timers and tape.timers[0][0] <= target:
            time, kind, _order, subject = heappop(tape.timers)
            if time > tape.now:
                tape.now = time
                tape.now_text = time_text(time)
            if kind == SESSION:
                self._enter_stage(self._stage_by_clock(tape.stage))
            else:
                self._fire(time, kind, subject, target)
        tape.now = target
        tape.now_text = text
        self.busy_with = None

    def _fire(self, time: int, kind: int, subject: commands.Id, target: int) -> None:
        order = self.tape.orders.get(subject) if kind == EXPIRY else None
        instrument = self.instruments.get(order.symbol if order else str(subject))
        if instrument is None or instrument.is_frozen:
            return
        self.busy_with = instrument.symbol
        if kind == CALL_ENDS and instrument.call_ends == time:
            phases.change(instrument, "continuous", quiet_until=target)
        # An order that is in an auction lives until that ends.
        elif order and order.until == time and not (order.level is not None and instrument.phase in CALLS):
            instrument.cancel(order, "expired")
        else:
            return
        entry.settle(instrument)

    def _book(self, command: commands.Book) -> None:
        self.tape.events.append(views.whole_book(self._instrument(command)))

    def _upgrade(self, command: commands.Upgrade) -> None:
        if not self.tape.version <= command.version <= commands.VERSION:
            raise Refused("malformed", "version")
        self.tape.version = command.version

    def _restore(self, command: commands.Restore) -> None:
        try:
            self.tape, self.instruments = snapshot.restore(command.snapshot)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise Refused("malformed", "snapshot") from None
        self._name_instruments()


def _on_instrument(step: Callable[[Instrument, Any], None]) -> Callable[[Engine, Any], None]:
    def handle(engine: Engine, command: commands.Base) -> None:
        step(instrument := engine._instrument(command), command)
        entry.settle(instrument)

    return handle


_HANDLERS: dict[type, Callable[[Engine, Any], None]] = {
    commands.Enter: Engine._order,
    commands.Cancel: Engine._cancel,
    commands.Amend: Engine._amend,
    commands.Tick: lambda engine, command: None,
    commands.List: Engine._list,
    commands.Configure: Engine._configure,
    commands.Ranges: _on_instrument(supervision.set_distances),
    commands.Member: Engine._member,
    commands.Phase: Engine._phase,
    commands.Resume: Engine._resume,
    commands.Freeze: Engine._freeze,
    commands.Session: Engine._session,
    commands.Ban: _on_instrument(lambda instrument, command: halts.ban_short_sales(instrument)),
    commands.Cross: Engine._cross,
    commands.Purge: Engine._purge,
    commands.Adjust: _on_instrument(adjustments.adjust),
    commands.Call: _on_instrument(supervision.call),
    commands.Void: _on_instrument(supervision.void),
    commands.Delist: _on_instrument(supervision.delist),
    commands.Bust: _on_instrument(supervision.bust),
    commands.Carry: _on_instrument(supervision.carry),
    commands.Book: Engine._book,
    commands.Upgrade: Engine._upgrade,
    commands.Restore: Engine._restore,
}
