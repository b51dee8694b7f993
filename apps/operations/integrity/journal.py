"""Each partition's journal, replayed from its first command beside the stored snapshots and trades."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec

from apps.exchange.engine import commands, events, lines
from apps.exchange.engine.core import Engine
from apps.exchange.models import Batch, Partition, Trade
from apps.operations.integrity.findings import Finding, faults_of

_TRADE = (
    *("listing__symbol", "number", "at", "qty", "price", "kind", "sets_price", "short_for"),
    *("buy_order_id", "sell_order_id", "buyer_id", "seller_id"),
)


def check() -> Finding:
    faults = faults_of(Partition.objects.order_by("id"), _partition)
    return f"Exchange: {Batch.objects.count():,} batches replayed, with {Trade.objects.count():,} trades", faults


def _partition(partition: Partition) -> Iterator[str]:
    engine = Engine(remembers_ids=False, version=commands.FIRST_VERSION)
    sequence = 1
    trades_agree = True
    snapshots: dict[int, list[int]] = {}
    for before, snapshot_id in partition.snapshots.values_list("sequence", "id"):
        snapshots.setdefault(before, []).append(snapshot_id)
    stored = Trade.objects.filter(listing__partition=partition).order_by("number").values_list(*_TRADE).iterator()

    def snapshots_here() -> Iterator[str]:
        for snapshot_id in snapshots.pop(sequence, ()):
            if not _agrees(engine, partition.snapshots.get(id=snapshot_id).state):
                yield f"the snapshot before command {sequence} has another state than the journal."

    yield from snapshots_here()
    for batch in partition.batches.order_by("sequence").iterator(100):
        if batch.sequence != sequence:
            yield f"the journal lacks command {sequence}."
            return
        script = batch.commands.split("\n")
        try:
            happened = [event for line in script for event in lines.run(engine, line)]
        except lines.NotACommand:
            happened = None
        if happened is None or lines.encode_all(happened).decode() != batch.events:
            yield f"the batch from command {sequence} does not replay as journalled."
            return
        for trade in (event for event in happened if type(event) is events.Trade):
            if trades_agree and next(stored, None) != _as_stored(trade):
                trades_agree = False
                yield f"the stored trades are not those of the journal, from trade {trade.number}."
        sequence += len(script)
        yield from snapshots_here()
    if snapshots:
        yield f"no batch of the journal leads to the snapshot before command {min(snapshots)}."
    if trades_agree and next(stored, None):
        yield "a stored trade is later than the journal's last."


def _as_stored(trade: events.Trade) -> tuple[object, ...]:
    at = trade.at and datetime.fromisoformat(trade.at)
    terms = (trade.qty, Decimal(trade.price), trade.kind, trade.sets_price, trade.short or "")
    return (trade.symbol, trade.number, at, *terms, trade.buy, trade.sell, trade.buyer, trade.seller)


def _agrees(engine: Engine, state: str) -> bool:
    saved = Engine(remembers_ids=False)
    return not saved.apply(commands.Restore(msgspec.json.decode(state))) and _state(saved) == _state(engine)


def _state(engine: Engine) -> Any:
    state = msgspec.json.decode(lines.encode(engine.snapshot()))
    for instrument in state["instruments"]:
        # The first release's snapshots have neither, so an engine that started from one counts them from there.
        del instrument["priced"], instrument["marks"]
    return state
