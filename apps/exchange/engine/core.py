"""The engine: commands in, events out. It has no clock, randomness or I/O of its own."""

from collections.abc import Callable
from heapq import heappop
from typing import Any

from msgspec import UNSET

from apps.exchange.engine import adjustments, admission, changes, commands, entry, matching, phases, snapshot, views
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.engine.book import Order
from apps.exchange.engine.events import Accepted, Cancelled, Event, PhaseChanged, Rejected
from apps.exchange.engine.instrument import CALL_ENDS, CALLS, EXPIRY, SESSION, Instrument, Tape
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import read_price, read_time, time_text


class Engine:
    def __init__(self, *, remembers_ids: bool = True) -> None:
        """Where ids come from a database they are already unique, and finished ones need not be kept."""
        self.tape = Tape()
        self.tape.seen = set() if remembers_ids else None
        self.instruments: dict[str, Instrument] = {}
        self._named: dict[str | None, Instrument] = {}
        # The instrument that a timer or the schedule is working on, in case it raises.
        self.busy_with: str | None = None

    def apply(self, command: commands.Command) -> list[Event]:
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
        return found

    def _name_instruments(self) -> None:
        self._named = {**self.instruments}  # type: ignore[dict-item]
        if len(self.instruments) == 1:
            self._named[None] = next(iter(self.instruments.values()))

    def _order(self, c: commands.Order) -> None:
        tape = self.tape
        instrument = self._named.get(c.symbol) or self._instrument(c)
        seen, order_id, qty = tape.seen, c.id, c.qty
        if order_id in (tape.orders if seen is None else seen):
            raise Refused("duplicate_id", "id")
        rules = instrument.rules
        price = rules.known.get(c.price)
        # Most orders are plain limit orders at a price seen before, for which this is all of `admit`.
        is_plain = (
            price is not None
            and c.type == "limit"
            and c.tif == "day"
            and (c.until is None and c.peak is None and c.min_qty is None)
            and (c.limit is None and c.mode is None and c.short_for is None)
            and not c.short
            and instrument.phase == "continuous"
            and 0 < qty <= LARGEST_QTY
            and not qty % rules.lot
        )
        if is_plain:
            order = Order(
                order_id, instrument.symbol, 1 if c.side == "buy" else -1, qty, price, c.member, "limit", 0, qty
            )
        else:
            order = admission.admit(instrument, c)
        if seen is not None:
            seen.add(order_id)
        order.folio = tape.folio = tape.folio + 1
        tape.events.append(Accepted(order_id, order.folio))
        if price is not None and is_plain:
            own, other = (instrument.bids, instrument.asks) if order.sign > 0 else (instrument.asks, instrument.bids)
            if other.keys and other.keys[-1] >= price * other.sign:
                matching.enter(instrument, order, price)
            else:
                tape.orders[order_id] = order
                own.add(order)
        else:
            entry.place(instrument, order, c.tif)
        if instrument.pegged or instrument.midpoints:
            entry.settle(instrument)

    def _cancel(self, command: commands.Cancel) -> None:
        tape = self.tape
        order = tape.orders.get(command.id)
        if order is None or (command.symbol is not None and command.symbol != order.symbol):
            tape.events.append(Rejected(command.id, "unknown_order", "id"))
            return
        instrument = self.instruments[order.symbol]
        if order.type == "limit" and instrument.phase == "continuous":
            del tape.orders[order.id]
            (instrument.bids if order.sign > 0 else instrument.asks).remove(order)
            tape.events.append(Cancelled(order.id, order.qty, "requested"))
        else:
            changes.check_free(instrument, order)
            instrument.cancel(order, "requested")
        if instrument.pegged or instrument.midpoints:
            entry.settle(instrument)

    def _amend(self, command: commands.Amend) -> None:
        order = self.tape.orders.get(command.id)
        if order is None or command.symbol not in (None, order.symbol):
            raise Refused("unknown_order", "id")
        changes.amend(self.instruments[order.symbol], order, command)
        entry.settle(self.instruments[order.symbol])

    def _list(self, command: commands.List) -> None:
        if not command.symbol or command.symbol in self.instruments:
            raise Refused("already_listed" if command.symbol else "malformed", "symbol")
        ranges = {
            name: value for name in ("static_pct", "dynamic_pct") if (value := getattr(command, name)) is not UNSET
        }
        rules, reference = Rules((command.parameters or {}) | ranges), read_price(command.reference, "reference")
        instrument = self.instruments[command.symbol] = Instrument(command.symbol, self.tape, rules, reference)
        self._name_instruments()
        if self.tape.stage in ("after_close", "closed"):
            instrument.closing = reference
        phases.change(instrument, self.tape.stage)

    def _configure(self, command: commands.Configure) -> None:
        instrument = self._instrument(command)
        instrument.rules = Rules(command.parameters)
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
        instrument.phase, instrument.call_ends, instrument.midpoint = "suspended", 0, None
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
                tape.now, tape.now_text = time, time_text(time)
            if kind == SESSION:
                self._enter_stage(self._stage_by_clock(tape.stage))
            else:
                self._fire(time, kind, subject, target)
        tape.now, tape.now_text, self.busy_with = target, text, None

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

    def _adjust(self, command: commands.Adjust) -> None:
        adjustments.adjust(self._instrument(command), command)

    def _book(self, command: commands.Book) -> None:
        self.tape.events.append(views.whole_book(self._instrument(command)))

    def _restore(self, command: commands.Restore) -> None:
        try:
            self.tape, self.instruments = snapshot.restore(command.snapshot)
        except (LookupError, TypeError, ValueError, AttributeError):
            raise Refused("malformed", "snapshot") from None
        self._name_instruments()


_HANDLERS: dict[type, Callable[[Engine, Any], None]] = {
    commands.Order: Engine._order,
    commands.Cancel: Engine._cancel,
    commands.Amend: Engine._amend,
    commands.Tick: lambda engine, command: None,
    commands.List: Engine._list,
    commands.Configure: Engine._configure,
    commands.Member: Engine._member,
    commands.Phase: Engine._phase,
    commands.Resume: Engine._resume,
    commands.Freeze: Engine._freeze,
    commands.Session: Engine._session,
    commands.Adjust: Engine._adjust,
    commands.Book: Engine._book,
    commands.Restore: Engine._restore,
}
