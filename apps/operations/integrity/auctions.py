"""Each auction's chain and record, worked out again from the stored rows."""

import json
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Max, Sum

from apps.awards.models import Award, Record, Result
from apps.awards.queries.records import bidders_scope, read_pieces
from apps.awards.rules import record as formats
from apps.awards.rules import verification
from apps.awards.rules.summary import text
from apps.awards.services import records
from apps.bids.models import Bid, Strike
from apps.bids.rules import chain
from apps.books.models import Book
from apps.convocatorias.models import Auction, Placing
from apps.core import keys
from apps.core.money import face_of
from apps.core.signing import Document, digest, instant
from apps.operations.integrity.books import check_book
from apps.operations.integrity.findings import Finding, faults_of


def check() -> Finding:
    # A backup may fall between a decision and the sealing of its record.
    records.sweep()
    signers: set[str] = set()
    faults = faults_of(Auction.objects.order_by("id"), lambda auction: _auction(auction, signers))
    faults += faults_of(Book.objects.order_by("id"), check_book)
    records_count = Result.objects.filter(auction__method=Placing.AUCTION).count()
    bids_count = Bid.objects.filter(auction__method=Placing.AUCTION).count()
    subject = f"Auctions: {records_count:,} records, and the chains of {bids_count:,} bids"
    try:
        # No fault, since a key may have been lost and replaced.
        if others := signers - {keys.public_key(), *keys.earlier_keys()}:
            subject += f". Some are signed by keys that the backup does not hold: {', '.join(sorted(others))}"
    except ValueError:
        faults.append("The signing key or its history cannot be read.")
    return subject, faults


def _auction(auction: Auction, signers: set[str]) -> Iterator[str]:
    head = auction.terms_hash
    folio = 0
    if head and digest(auction.terms) != head:
        yield "its terms are not those that were published."
    if not auction.is_auctioned:
        won = Award.objects.filter(bid__auction=auction).aggregate(titles=Sum("titles", default=0))["titles"]
        if face_of(won) != auction.issued:
            yield "its awards do not add up to what was issued."
        return
    for folio, bid in enumerate(Bid.objects.filter(auction=auction).order_by("folio").iterator(), 1):
        owner = chain.owner_hash(owner_salt=bid.owner_salt, bidder=bid.organisation_id, client=bid.client)
        sealed = chain.commitment(salt=bid.salt, content=chain.content_of(bid.offer), owner=owner)
        head = chain.link(previous=head, folio=folio, received_at=instant(bid.received_at), commitment=sealed)
        if (bid.folio, bid.commitment, bid.link) != (folio, sealed, head):
            yield f"the chain breaks at folio {folio}."
            return
    if folio != (auction.submissions.aggregate(last=Max("last_folio"))["last"] or 0):
        yield f"the chain ends at folio {folio}, and its receipts do not."
    stored = Record.objects.filter(auction=auction).values_list("scope", "id")
    copies = {scope: json.loads("".join(read_pieces(record_id))) for scope, record_id in stored}
    signers.update(copy["public_key"] for copy in copies.values())
    if result := Result.objects.filter(auction=auction).first():
        yield from _record(result, copies, head)
    elif copies or Award.objects.filter(bid__auction=auction).exists():
        yield "it has awards or a record, and no result."


def _record(result: Result, copies: dict[str, Document], head: str) -> Iterator[str]:
    faults = [fault for copy in copies.values() for one in verification.verify(copy) for fault in one.faults or []]
    yield from dict.fromkeys(fault.detail() for fault in faults)
    if not (whole := copies.get(formats.WHOLE)):
        yield "it has no record."
    elif not _is_copy_of(whole, copies.get(bidders_scope(result.auction)), result):
        yield "the bidders' copy of its record is missing, or is not of the same record."
    if whole and not faults and _signed(whole) != _stored(result, head):
        yield "the stored bids, awards or result are not those of its record."


def _is_copy_of(whole: Document, copy: Document | None, result: Result) -> bool:
    if copy is None:
        return False
    # The first release gave bidders every figure of the result, and what it signed stays.
    unnarrowed = formats.narrowed(_body(whole), bidders_scope(result.auction))
    return _body(copy) in (records.copy_for_bidders(_body(whole), result), unnarrowed)


def _body(record: Document) -> Document:
    return {name: value for name, value in record.items() if name != "signature"}


def _signed(whole: Document) -> tuple[object, ...]:
    awards = {
        row["folio"]: tuple(Decimal(row[name]) for name in ("allocated", "price", "cash")) for row in whole["awards"]
    }
    decision = [whole["decision"][name] for name in ("ending", "at", "amount", "cutoff", "top_up")]
    return whole["head"], {row["folio"] for row in whole["struck"]}, awards, decision, whole["result"]


def _stored(result: Result, head: str) -> tuple[object, ...]:
    struck = set(Strike.objects.filter(bid__auction=result.auction).values_list("bid__folio", flat=True))
    won = Award.objects.filter(bid__auction=result.auction).select_related("bid")
    awards = {one.bid.folio: (one.amount, one.price, one.cash) for one in won}
    chosen = [text(result.chosen_amount), text(result.chosen_cutoff), result.top_up_offered]
    return (
        head,
        struck,
        awards,
        [result.ending, instant(result.decided_at), *chosen],
        formats.state_figures(result.figures, result.auction.terms),
    )
