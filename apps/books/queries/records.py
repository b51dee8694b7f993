"""A book's signed record: building it from the rows as they are stored, and who gets which copy."""

from datetime import datetime

from django.shortcuts import get_object_or_404

from apps.awards.models import Result
from apps.awards.queries.records import describe_suspension
from apps.awards.rules import book_checks
from apps.awards.rules import orders as formats
from apps.awards.rules.record import CHAIN, WHOLE
from apps.awards.rules.summary import text
from apps.books.models import Book
from apps.books.queries import books, orders
from apps.books.queries.standings import BookStanding, Standing
from apps.core.downloads import File, named
from apps.core.money import face_of
from apps.core.signing import Document, instant
from apps.participants.models import User


def read_record(user: User, book: Book) -> File:
    """Returns the user's copy, exactly as it was signed. An investor's has the chain and the results alone."""
    if not user.is_bidder:
        books.look(user, book)
    record = get_object_or_404(book.records, scope=CHAIN if user.is_bidder else WHOLE)
    return named(f"acta {book}", "json", record.text.encode())


def build_copies(standing: BookStanding, approved_at: datetime) -> list[Document]:
    book = standing.book
    revisions = {one.id: one for one in book.revisions.order_by("number")}
    by_id = book.orders.defer("steps", "steps_before").in_bulk()
    versions = list(book.versions.order_by("folio"))
    investors = book.investors.filter(id__in=book.orders.values("investor")).select_related("firm").order_by("id")
    whole = {
        "format": formats.RECORD_FORMAT,
        "version": formats.VERSION,
        "scope": WHOLE,
        "terms": book.terms,
        "terms_hash": book.terms_hash,
        "guidance": [orders.describe_revision(one) for one in revisions.values()],
        "decision": {"at": instant(approved_at)},
        "results": [_describe_result(one) for one in standing.tranches],
        "chain": [
            {
                "folio": one.folio,
                "received_at": instant(one.received_at),
                "commitment": one.commitment,
                "link": one.link,
            }
            for one in versions
        ],
        "head": versions[-1].link,
        "orders": [
            orders.describe_version(one, by_id[one.order_id], revisions[one.revision_id].number) for one in versions
        ],
        "investors": [
            {"id": one.id, "name": one.name, "rfc": one.rfc, "class": one.kind, "paid_by": one.firm_id}
            for one in investors
        ],
        "set_aside": [
            {"tranche": one.tranche.pk, "investor": investor}
            for one in standing.tranches
            for twins in one.twins
            for investor in sorted(twins.set_aside)
        ],
        "allotments": [
            {"tranche": one.tranche.pk, "investor": claim.investor, "amount": str(face_of(titles)), "reason": reason}
            for one in standing.tranches
            for claim, _pro_rata, titles, _is_above, reason in one.shares
            if titles
        ],
    }
    whole["book_digest"] = book_checks.digest_book(whole)
    brief = {name: part for name, part in whole.items() if name not in book_checks.OF_THE_BOOK}
    return [whole, brief | {"scope": CHAIN}]


def _describe_result(one: Standing) -> Document:
    amount, rate = (str(one.amount), str(one.rate)) if one.is_issued else ("0.00", None)
    described: Document = {"tranche": one.tranche.pk, "ticker": one.issue.ticker, "amount": amount, "rate": rate}
    if moves := [describe_suspension(moved) for moved in one.issue.suspensions.order_by("round")]:
        described["suspensions"] = moves
    if result := Result.objects.filter(auction=one.issue).first():
        described |= {"price": result.figures["price"], "reference_rate": text(result.reference_rate)}
        if result.conditions:
            described["conditions"] = result.conditions
    return described
