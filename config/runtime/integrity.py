"""Works the stored auctions, journal and ledger out again. For a database that nothing is writing to."""

import json
from collections.abc import Iterator
from decimal import Decimal

import msgspec
from django.db import connection
from django.db.models import Count, Max, Sum

from apps.awards.models import Award, Record, Result
from apps.awards.rules import record as formats
from apps.awards.rules import verification
from apps.awards.services import records
from apps.bids.models import Bid
from apps.bids.rules import chain
from apps.convocatorias.models import Auction
from apps.core import keys
from apps.core.signing import instant
from apps.exchange.engine import commands, events, lines
from apps.exchange.engine.core import Engine
from apps.exchange.models import Batch, Partition, Trade

Finding = tuple[str, list[str]]

_UNBALANCED = "SELECT DISTINCT transfer_id FROM custody_entry GROUP BY transfer_id, security_id HAVING sum(amount) <> 0"
_MISSTATED = """
    SELECT DISTINCT account FROM (
        SELECT account_id, security_id, -total, -reserved, -due_in, -due_out, -committed FROM custody_balance
        UNION ALL SELECT account_id, security_id, amount, 0, 0, 0, 0 FROM custody_entry
        UNION ALL SELECT account_id, security_id, 0, amount, 0, 0, 0 FROM custody_reservation
        UNION ALL SELECT account_id, security_id, 0, 0, 0, 0, amount FROM custody_commitment
        UNION ALL SELECT leg.account, leg.asset, 0, 0, greatest(leg.amount, 0), greatest(-leg.amount, 0), 0
        FROM custody_settlement s, LATERAL (VALUES
            (s.buyer_id, s.security_id, s.titles), (s.seller_id, s.security_id, -s.titles),
            (s.seller_id, NULL, s.cash), (s.buyer_id, NULL, -s.cash)
        ) AS leg (account, asset, amount)
        WHERE s.status IN ('pending', 'failed') AND s.buyer_id <> s.seller_id
    ) AS part (account, asset, a, b, c, d, e)
    GROUP BY account, asset HAVING (sum(a), sum(b), sum(c), sum(d), sum(e)) <> (0, 0, 0, 0, 0)
"""
_OVERDRAWN = """
    SELECT DISTINCT a.id FROM custody_balance b JOIN custody_account a ON a.id = b.account_id
    WHERE b.total < b.reserved AND a.kind <> 'outside'
"""


def auctions() -> Finding:
    # A backup may fall between a decision and the sealing of its record.
    records.sweep()
    faults = [f"{one.ticker}: {fault}" for one in Auction.objects.order_by("id") for fault in _auction(one)]
    subject = f"Auctions: {Result.objects.count():,} records, and the chains of {Bid.objects.count():,} bids"
    own, texts = {keys.public_key(), *keys.earlier_keys()}, Record.objects.values_list("text", flat=True)
    # No fault, since a key may have been lost and replaced.
    if others := {json.loads(text)["public_key"] for text in texts.iterator(10)} - own:
        subject += f". Some are signed by keys that the backup does not hold: {', '.join(sorted(others))}"
    return subject, faults


def _auction(auction: Auction) -> Iterator[str]:
    head = auction.terms_hash
    for folio, bid in enumerate(Bid.objects.filter(auction=auction).order_by("folio").iterator(), 1):
        owner = chain.owner_hash(owner_salt=bid.owner_salt, bidder=bid.organisation_id, client=bid.client)
        sealed = chain.commitment(salt=bid.salt, content=chain.content_of(bid.offer), owner=owner)
        head = chain.link(previous=head, folio=folio, received_at=instant(bid.received_at), commitment=sealed)
        if (bid.folio, bid.commitment, bid.link) != (folio, sealed, head):
            yield f"the chain breaks at folio {folio}."
            return
    if result := Result.objects.filter(auction=auction).first():
        copies = {row.scope: json.loads(row.text) for row in Record.objects.filter(auction=auction)}
        faults = [fault for copy in copies.values() for one in verification.verify(copy) for fault in one.faults or []]
        yield from dict.fromkeys(fault.detail() for fault in faults)
        if not (whole := copies.get(formats.WHOLE)):
            yield "it has no record."
        elif not faults:
            awards = Award.objects.filter(bid__auction=auction).select_related("bid")
            stored = {one.bid.folio: (one.amount, one.cash) for one in awards}
            signed = {row["folio"]: (Decimal(row["allocated"]), Decimal(row["cash"])) for row in whole["awards"]}
            if (whole["head"], signed, whole["result"]) != (head, stored, result.figures):
                yield "the stored bids, awards or result are not those of its record."


def journal() -> Finding:
    faults = [f"{one}: {fault}" for one in Partition.objects.order_by("id") for fault in _partition(one)]
    return f"Exchange: {Batch.objects.count():,} batches replayed, with {Trade.objects.count():,} trades", faults


def _partition(partition: Partition) -> Iterator[str]:
    engine, sequence = Engine(remembers_ids=False), 1
    snapshots = dict(partition.snapshots.values_list("sequence", "id"))
    traded: dict[str, tuple[int, int, int, Decimal]] = {}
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
            count, _last, qty, prices = traded.get(trade.symbol, (0, 0, 0, Decimal(0)))
            traded[trade.symbol] = (count + 1, trade.number, qty + trade.qty, prices + Decimal(trade.price))
        sequence += len(script)
        if sequence in snapshots and not _agrees(engine, partition.snapshots.get(id=snapshots[sequence]).state):
            yield f"the snapshot before command {sequence} has another book than the journal."
    if max(snapshots, default=1) > sequence:
        yield f"the journal ends before command {sequence}, and a snapshot is later."
    trades = Trade.objects.filter(listing__partition=partition).values_list("listing__symbol")
    stored = trades.annotate(Count("id"), Max("number"), Sum("qty"), Sum("price"))
    if {row[0]: row[1:] for row in stored} != traded:
        yield "the stored trades are not those of the journal."


def _agrees(engine: Engine, state: str) -> bool:
    saved = Engine(remembers_ids=False)
    if saved.apply(commands.Restore(msgspec.json.decode(state))):
        return False
    books = [{n: (order.price, order.qty) for n, order in one.tape.orders.items()} for one in (engine, saved)]
    return books[0] == books[1]


def ledger() -> Finding:
    faults = []
    with connection.cursor() as cursor:
        for query, fault in (
            (_UNBALANCED, "Transfer {} does not balance."),
            (_MISSTATED, "The balances of account {} do not follow from its entries."),
            (_OVERDRAWN, "Account {} is overdrawn."),
        ):
            faults += [fault.format(*row) for row in cursor.execute(query).fetchall()]
        [(entries,)] = cursor.execute("SELECT count(*) FROM custody_entry")
    return f"Ledger: {entries:,} entries, and every balance", faults


CHECKS = (auctions, journal, ledger)
