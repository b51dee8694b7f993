"""What the leads do while a book is built: new guidance, invitations, classes, and repeated RFCs."""

from collections.abc import Sequence
from datetime import datetime

from django.db import transaction

from apps.books import letters, topics
from apps.books.models import Book, Investor, Revision, Ruling
from apps.books.queries import books, standings
from apps.books.rules.guidance import Talk
from apps.books.services import duplicates, intake, launch, window
from apps.clients.identifiers import check_rfc
from apps.convocatorias.models import TAKING_BIDS, Invitee
from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import CreditLine, Organisation, Permission, User
from apps.participants.queries.directory import dealers


def draft_revision(
    *, by: User, book: Book, talks: Sequence[Talk], closes_at: datetime | None, note: str, replaces: int
) -> Revision:
    """Returns the version that would follow number `replaces`, unsaved, or refuses it."""
    latest = books.latest_revision(book)
    now = max(clock.now(), latest.at)
    if book.phase(now) not in TAKING_BIDS:
        raise Conflict("book_closed", _("The book has closed, and never reopens."))
    if replaces != latest.number:
        raise Conflict("guidance_changed", _("Someone has sent a newer version meanwhile. Look at it first."))
    issues = {tranche.pk: tranche.issue for tranche in books.tranches(book)}
    guidance = latest.guidance
    for talk in talks:
        if talk.tranche not in issues:
            raise Refusal("no_such_tranche", _("This book has no such tranche."), attr="tranches")
        guidance[talk.tranche] = launch.read_guidance(talk, guidance[talk.tranche], issues[talk.tranche])
    closes_at = closes_at or book.closes_at
    if closes_at != book.closes_at:
        launch.check_close(book, closes_at, now)
    elif guidance == latest.guidance:
        raise Refusal("nothing_changed", _("Change the guidance, a size or the closing time."))
    lines = list(guidance.values())
    return Revision(book=book, number=replaces + 1, by=by, at=now, closes_at=closes_at, lines=lines, note=note)


@idempotency.keyed("books.revise", "book talks closes_at note replaces")
def revise(
    *, by: User, book: Book, talks: Sequence[Talk], closes_at: datetime | None, note: str, replaces: int, key: str
) -> int:
    """Sends everyone the next version, and returns its number."""
    require(books.is_party(by, book))
    book, _now = window.lock(book.id)
    revision = draft_revision(by=by, book=book, talks=talks, closes_at=closes_at, note=note, replaces=replaces)
    revision.save()
    Book.objects.filter(id=book.id).update(closes_at=revision.closes_at)
    for issue in window.lock_issues(book):
        issue.closes_at = revision.closes_at
        issue.save(update_fields=["closes_at"])
    audit.record(by, audit.Action.BOOK_REVISED, book, guidance=revision.number)
    window.tell(books.everyone(book), letters.revised, book, number=revision.number)
    window.announce(book)
    return revision.number


@transaction.atomic
def invite(*, by: User, book: Book, firm: Organisation) -> Investor:
    """A repeat changes nothing."""
    require(books.is_party(by, book))
    book, _now = window.lock_unclosed(book.id)
    if known := book.investors.filter(firm=firm, is_keyed=False).first():
        return known
    if not books.uninvited(book).filter(id=firm.id).exists():
        raise Refusal("not_a_bidder", _("Only a syndicate member or a direct investor is invited."), attr="firm")
    [investor] = launch.seat(book, window.lock_issues(book), [firm])
    audit.record(by, audit.Action.SYNDICATE_CHANGED, book, investor=firm.code)
    window.tell(dealers(firm.id, Permission.VIEW), letters.launched, book, number=books.latest_revision(book).number)
    window.announce(book)
    return investor


@transaction.atomic
def remove(*, by: User, investor: Investor) -> None:
    """Takes back the invitation of a firm that has sent no order. A repeat changes nothing."""
    require(books.is_party(by, investor.book))
    book, _now = window.lock_unclosed(investor.book_id)
    if investor.orders.exists():
        raise Conflict("has_orders", _("This investor has sent an order, which is in the book's record for good."))
    # That a firm has an order awaiting release is its own secret, so it cannot stand in the way.
    investor.held_orders.all().delete()
    if not book.investors.filter(id=investor.id).delete()[0]:
        return
    Invitee.objects.filter(auction__tranche__book=book, organisation=investor.firm_id).delete()
    audit.record(by, audit.Action.SYNDICATE_CHANGED, book, investor=investor.firm.code)
    window.tell(dealers(investor.firm_id, Permission.VIEW), letters.removed, book)
    window.announce(book)


@transaction.atomic
def describe_investor(*, by: User, investor: Investor, kind: str, rfc: str, line_accepted: bool = False) -> None:
    require(books.is_lead(by, investor.book))
    book, _now = window.lock_unfinished(investor.book_id)
    investor.rfc = check_rfc(rfc)
    if investor.is_keyed and not investor.rfc:
        raise Refusal("required", _("Give the investor's RFC."), attr="rfc")
    if investor.is_keyed and investor.orders.exclude(steps=[]).exists():
        intake.check_namesakes(investor, attr="rfc")
    if line_accepted and (investor.is_keyed or not CreditLine.objects.filter(organisation=investor.firm_id).exists()):
        message = _("Only a direct investor's existing credit line can be accepted.")
        raise Conflict("no_line", message, attr="line_accepted")
    investor.kind = kind
    investor.line_accepted = line_accepted
    with duplicates.telling_of_changes(book):
        Investor.objects.filter(id=investor.id).update(kind=kind, rfc=investor.rfc, line_accepted=line_accepted)
    # The trail is read while the book is open, and a keyed investor's name would tell of its order.
    audit.record(by, audit.Action.BOOK_INVESTOR_SAVED, book)
    live.changed(topics.demand(book.id))


@transaction.atomic
def mark_counting(*, by: User, book: Book, tranche_id: int, investor_id: int) -> None:
    """Says which of the investors with one RFC counts in a tranche. The others' orders stay, and are left out."""
    require(books.is_lead(by, book))
    book, now = window.lock_unfinished(book.id)
    standing = standings.read_standing(book).of_tranche(tranche_id)
    twins = next((one for one in standing.twins if investor_id in [entry.investor for entry in one.entries]), None)
    if twins is None:
        raise Conflict("not_repeated", _("This investor's RFC is not repeated in this tranche."))
    aside = [entry.investor for entry in twins.entries if entry.investor != investor_id]
    if twins.set_aside == set(aside):
        return
    ruling = Ruling(tranche_id=tranche_id, rfc=twins.rfc, counts_id=investor_id, set_aside=aside, by=by, at=now)
    with duplicates.telling_of_changes(book):
        ruling.save()
    audit.record(by, audit.Action.BOOK_DUPLICATE_RULED, book)
    live.changed(topics.demand(book.id))
