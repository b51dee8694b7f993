"""Each book's chain, orders and record, worked out again from the stored rows."""

import json
from collections.abc import Iterator
from decimal import Decimal

from apps.awards.models import Award
from apps.awards.rules import orders as formats
from apps.awards.rules import verification
from apps.awards.rules.record import CHAIN, WHOLE
from apps.bids.rules import chain
from apps.books.models import Book
from apps.books.queries.orders import describe_version
from apps.convocatorias.models import State
from apps.core.signing import Document, digest, instant


def check_book(book: Book) -> Iterator[str]:
    head = book.terms_hash
    if digest(book.terms) != head:
        yield "its terms are not those that were launched."
    latest = {}
    for folio, version in enumerate(book.versions.select_related("order", "revision").order_by("folio").iterator(), 1):
        sealed = formats.commitment(describe_version(version, version.order, version.revision.number))
        head = chain.link(previous=head, folio=folio, received_at=instant(version.received_at), commitment=sealed)
        if (version.folio, version.commitment, version.link) != (folio, sealed, head):
            yield f"the chain breaks at folio {folio}."
            return
        latest[version.order_id] = (folio, version.steps)
    if latest != {order: (folio, steps) for order, folio, steps in book.orders.values_list("id", "folio", "steps")}:
        yield "an order is not as its latest version has it."
    copies = {scope: json.loads(text) for scope, text in book.records.values_list("scope", "text")}
    if copies.keys() != ({WHOLE, CHAIN} if book.state == State.ALLOCATED else set()):
        yield "its record is missing, or it has one and was not approved."
    elif copies:
        yield from _check_record(book, copies, head)


def _check_record(book: Book, copies: dict[str, Document], head: str) -> Iterator[str]:
    faults = [fault for copy in copies.values() for one in verification.verify(copy) for fault in one.faults or []]
    yield from dict.fromkeys(fault.detail() for fault in faults)
    if faults:
        return
    signed = sorted((row["tranche"], Decimal(row["amount"])) for row in copies[WHOLE]["allotments"])
    awards = Award.objects.filter(bid__auction__tranche__book=book).select_related("bid")
    stored = sorted((award.bid.auction_id, award.amount) for award in awards)
    if signed != stored or any(copy["head"] != head for copy in copies.values()):
        yield "the stored orders or awards are not those of its record."
