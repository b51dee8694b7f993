"""Writes orders to a firm's pad, whether they come from a grid or from a program."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count

from apps.bids.queries.seats import entry_terms
from apps.bids.rules import names, typed
from apps.bids.rules.entry import MOST_IN_A_SET, exposure
from apps.bids.services.intake import require_entering
from apps.clients.models import RegisteredClient
from apps.clients.queries import find_named
from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.core import clock
from apps.core.edits import edit_in_turn
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.dealing.models import PadOrder
from apps.dealing.queries import orders as queries
from apps.dealing.rules.cells import CELLS, MOST_ON_A_PAD
from apps.notifications import live
from apps.participants.models import User

_WRITTEN = [
    *CELLS,
    "auction",
    "registered_client",
    "is_free_text",
    "value",
    "called_at",
    "changed_by",
    "page",
    "turn",
    "is_discarded",
]


class Edit(NamedTuple):
    """One save by one open page. An auction's own grid gives its `auction`, and its rows have no ticker."""

    page: str
    turn: int
    auction: Auction | None


class Spelt(NamedTuple):
    cells: dict[str, str]
    auction: Auction | None
    client: RegisteredClient | None
    value: Decimal


@contextmanager
def locked(by: User) -> Iterator[None]:
    """Opens a transaction in which nobody else changes or sends the firm's orders."""
    require_entering(by)
    with edit_in_turn(f"pad {by.organisation_id}"):
        yield


class Writer:
    """Gathers the changes to a locked pad, and then stores them together."""

    def __init__(self, by: User, edit: Edit, client_names: Sequence[str]) -> None:
        self.by = by
        self.edit = edit
        self.now = clock.now()
        self.live = queries.live_auctions(by)
        self.clients = find_named(by.organisation_id, client_names)
        self.counts = dict(queries.unsent(by).order_by().values_list("auction").annotate(Count("id")))
        self.added: list[PadOrder] = []
        self.changed: list[PadOrder] = []

    def add(self, key: str, cells: Mapping[str, str], called_at: datetime | None = None) -> PadOrder:
        if sum(self.counts.values()) >= MOST_ON_A_PAD:
            raise Conflict("pad_full", _("A pad holds at most %(most)s unsent orders."), most=f"{MOST_ON_A_PAD:,}")
        order = PadOrder(organisation_id=self.by.organisation_id, key=key, taken_by=self.by)
        order.called_at = called_at or self.now
        self._fill(order, cells)
        self.added.append(order)
        return order

    def change(self, order: PadOrder, cells: Mapping[str, str]) -> None:
        self._fill(order, cells)
        self.changed.append(order)

    def discard(self, order: PadOrder) -> None:
        order.is_discarded = True
        self._sign(order)
        self.changed.append(order)

    def save(self) -> None:
        PadOrder.objects.bulk_create(self.added)
        for order in self.changed:
            order.save(update_fields=_WRITTEN)
        if self.added or self.changed:
            live.changed(topics.pad(self.by.organisation_id))

    def _fill(self, order: PadOrder, cells: Mapping[str, str]) -> None:
        spelt, auction, client, value = self.spell(cells, order)
        if order.id is None or order.is_discarded or order.auction != auction:
            self._count_one_more(auction)
        order.is_free_text = order.is_free_text and spelt["client"] == order.client
        for name, text in spelt.items():
            setattr(order, name, text)
        order.auction = auction
        order.registered_client = client
        order.value = value
        order.is_discarded = False
        self._sign(order)

    def _sign(self, order: PadOrder) -> None:
        order.changed_by = self.by
        order.page = self.edit.page
        order.turn = self.edit.turn

    def _count_one_more(self, auction: Auction | None) -> None:
        if auction and not auction.is_live:
            raise Conflict("auction_over", _("This auction is over."))
        auction_id = auction.id if auction else None
        if auction and self.counts.get(auction_id, 0) >= MOST_IN_A_SET:
            raise Conflict(
                "pad_full", _("A pad holds at most %(most)s unsent orders for one auction."), most=MOST_IN_A_SET
            )
        self.counts[auction_id] = self.counts.get(auction_id, 0) + 1

    def spell(self, cells: Mapping[str, str], order: PadOrder) -> Spelt:
        """Returns the cells as the pad would show them, and what they name."""
        auction = self._find_auction(cells["ticker"], order)
        client = self._find_client(cells["client"], order)
        spelt = dict(cells)
        value = Decimal(0)
        if auction:
            reading = typed.read_cells({**cells, "client": ""}, entry_terms(auction))
            spelt |= {**reading.cells, "ticker": auction.ticker}
            if reading.offer:
                value = exposure([reading.offer], auction.maximum) * auction.sizing.credit_per_hundred
        spelt["client"] = str(client) if client else cells["client"]
        return Spelt(spelt, auction, client, value)

    def _find_auction(self, ticker: str, order: PadOrder) -> Auction | None:
        if self.edit.auction:
            return self.edit.auction
        # Two reopenings may share a ticker.
        if order.auction and ticker == order.ticker:
            return order.auction
        places = names.find_named_auctions(ticker, [auction.ticker for auction in self.live])
        return self.live[places[0]] if len(places) == 1 else None

    def _find_client(self, name: str, order: PadOrder) -> RegisteredClient | None:
        if name == order.cells["client"] and (order.registered_client or order.is_free_text):
            return order.registered_client
        return self.clients.get(name)
