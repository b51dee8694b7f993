"""Reads a sealed record a piece at a time, exactly as it was signed."""

import time
from collections.abc import Iterator
from itertools import count

from django.db.models.functions import Substr

from apps.awards.models import Record, RecordPiece
from apps.awards.queries import results
from apps.awards.rules import record as formats
from apps.awards.rules.summary import text
from apps.bids.queries import bids
from apps.convocatorias.models import Auction, Suspension
from apps.core import wakeups
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.signing import Document, instant
from apps.participants.models import User

# In seconds. The worker looks for new results every second.
LONGEST_WAIT = 10
BETWEEN_LOOKS = 0.1
RETRY_AFTER = 5
_SLICE = 2**21


class BeingSealed(Conflict):
    """The auction is decided, and the worker has yet to store its record."""

    def __init__(self) -> None:
        super().__init__("record_being_sealed", _("The record is being sealed. Ask for it again in a few seconds."))


def bidders_scope(auction: Auction) -> str:
    return formats.DISCLOSED if auction.discloses_book else formats.CHAIN


def open_record(user: User, auction: Auction) -> Iterator[str]:
    """Returns the pieces of the user's copy. It checks access, and may raise `BeingSealed`, before the first."""
    results.decided(auction)
    if user.is_bidder:
        scope = bidders_scope(auction)
    else:
        bids.look_at_book(user, auction)
        scope = formats.WHOLE
    return read_pieces(_wait_for_seal(auction, scope))


def _wait_for_seal(auction: Auction, scope: str) -> int:
    """Returns the record's id. A program that asks right after the decision gets it as soon as it is stored."""
    ids = auction.records.filter(scope=scope).values_list("id", flat=True)
    give_up_at = time.monotonic() + LONGEST_WAIT
    while (record_id := ids.first()) is None:
        if time.monotonic() >= give_up_at or not wakeups.is_beating():
            raise BeingSealed
        time.sleep(BETWEEN_LOOKS)
    return record_id


def read_pieces(record_id: int) -> Iterator[str]:
    # A record that the first release sealed is all in `text`, however long it is.
    record = Record.objects.filter(id=record_id)
    for start in count(1, _SLICE):
        text = record.values_list(Substr("text", start, _SLICE), flat=True).get()
        yield text
        if len(text) < _SLICE:
            break
    pieces = RecordPiece.objects.filter(record_id=record_id)
    for number in pieces.order_by("number").values_list("number", flat=True):
        yield pieces.get(number=number).text


def describe_suspension(moved: Suspension) -> Document:
    described: Document = {name: instant(getattr(moved, name)) for name in ("at", "opens_at", "closes_at")}
    described |= {name: str(getattr(moved, name)) for name in ("issue_date", "settlement_date")}
    if moved.issue_udi:
        described |= {name: text(getattr(moved, name)) for name in ("issue_udi", "settlement_udi")}
    return described
