"""Turns an issuer's drafts into the tranches of a book, and invites the investors."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from apps.awards.rules import orders as formats
from apps.books import letters
from apps.books.models import Book, Investor, Kind, Revision, Tranche
from apps.books.queries import books
from apps.books.rules import guidance as rules
from apps.books.rules.guidance import Guidance, Talk
from apps.books.services import window
from apps.convocatorias.models import Auction, Placing
from apps.convocatorias.queries import programmes, terms
from apps.convocatorias.rules.schedule import OPENING_GRACE
from apps.convocatorias.rules.terms import amount_problems
from apps.convocatorias.services import drafts, offers
from apps.convocatorias.services.locks import lock_group, lock_issuer
from apps.core import audit, clock, idempotency
from apps.core.calendar import end_of
from apps.core.money import pesos, titles_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest, instant
from apps.participants.access import require
from apps.participants.models import BIDDERS, Organisation, Role, User


def name_version(chosen: Sequence[Auction]) -> str:
    """Changes with any of these drafts' terms, or with who they would invite."""
    return terms.version(terms.previews(list(chosen)))


@idempotency.keyed("books.launch", "talks leads investors maximum opens_at closes_at notice_days version")
def launch(
    *,
    by: User,
    talks: Sequence[Talk],
    leads: Sequence[int],
    investors: Sequence[int],
    maximum: Decimal,
    opens_at: datetime | None,
    closes_at: datetime,
    notice_days: int,
    version: str,
    key: str,
) -> int:
    """Each talk names a draft. With no `opens_at` it opens at once, and with a `version` only as it was reviewed.

    The programme's coordinator always leads. Its syndicate and the drafts' investors are always invited.
    """
    require(by.role == Role.ISSUER)
    lock_issuer(by.organisation_id)
    chosen = _choose_drafts(by, talks)
    if version and version != name_version(chosen):
        raise Conflict("draft_changed", _("The draft changed after you previewed it. Check it again."))
    refuse_any(amount_problems(maximum, "maximum"))
    lead_firms = _choose_leads(chosen[0], leads)
    invited = _choose_investors(chosen, investors)
    group = _link(by, chosen, maximum)
    now = clock.now()
    book = Book(issuer_id=by.organisation_id, maximum=round(maximum, 2), notice_days=notice_days, launched_at=now)
    book.opens_at, book.closes_at = opens_at or now, closes_at
    book.lapses_at = end_of(min(draft.issue_date for draft in group))
    _check_times(book, now)
    lines = [_prepare(draft, talk, book) for draft, talk in zip(group, sorted(talks), strict=True)]
    offers.offer(group, Placing.BOOK, by=by, now=now, more={"leads": [firm.name for firm in lead_firms]})

    by_id = {issue.id: issue for issue in group}
    issues = [by_id[talk.tranche] for talk in talks]
    book.name = " / ".join(issue.ticker for issue in issues)
    book.save()
    book.terms = _write_terms(book, issues)
    book.terms_hash = digest(book.terms)
    book.save()
    book.leads.set(lead_firms)
    Tranche.objects.bulk_create(Tranche(issue=issue, book=book, number=n) for n, issue in enumerate(issues, 1))
    Revision.objects.create(book=book, number=1, by=by, at=now, closes_at=closes_at, lines=lines)
    seat(book, issues, invited)
    audit.record(by, audit.Action.BOOK_REVISED, book, guidance=1)
    window.tell(books.everyone(book), letters.launched, book, number=1)
    window.announce(book)
    return book.id


@contextmanager
def rehearse(**request: Any) -> Iterator[Book]:
    """Yields the book that this launch would make, with its tickers, and then undoes it all."""
    with transaction.atomic():
        yield Book.objects.get(id=launch(**request, version="", key=uuid.uuid4().hex))
        transaction.set_rollback(True)


def seat(book: Book, issues: Iterable[Auction], firms: Sequence[Organisation]) -> list[Investor]:
    for issue in issues:
        offers.seat(issue, firms)
    return Investor.objects.bulk_create(
        Investor(book=book, firm=firm, name=firm.name, kind=Kind.BROKERAGE if Role.MEMBER in firm.roles else Kind.OTHER)
        for firm in firms
    )


def _choose_drafts(by: User, talks: Sequence[Talk]) -> list[Auction]:
    found = books.drafts(by).in_bulk([talk.tranche for talk in talks])
    is_one_programme = len({draft.programme_id for draft in found.values()}) == 1
    if not (len(found) == len(talks) <= rules.MOST_TRANCHES and is_one_programme):
        message = _("Choose from 1 to %(most)s of your drafts, all of one programme. A rehearsal cannot be a tranche.")
        raise Refusal("tranches_invalid", message, attr="tranches", most=rules.MOST_TRANCHES)
    return [found[talk.tranche] for talk in talks]


def _choose_leads(draft: Auction, others: Sequence[int]) -> list[Organisation]:
    wanted = set(others) - {draft.coordinator_id}
    found = list(Organisation.objects.filter(id__in=wanted, roles__contains=[Role.COORDINATOR]))
    if len(found) < len(wanted):
        raise Refusal("not_a_coordinator", _("This organisation is not a coordinator."), attr="leads")
    return [draft.coordinator, *found]


def _choose_investors(chosen: Sequence[Auction], others: Sequence[int]) -> list[Organisation]:
    firms = Organisation.objects.filter(roles__overlap=list(BIDDERS)).exclude(id=chosen[0].issuer_id)
    named = set(firms.filter(id__in=others))
    if len(named) < len(set(others)):
        raise Refusal("not_a_bidder", _("Only a syndicate member or a direct investor is invited."), attr="investors")
    named |= {*chosen[0].programme.syndicate.all(), *Organisation.objects.filter(invitations__auction__in=chosen)}
    return sorted(named, key=lambda firm: firm.id)


def _link(by: User, chosen: list[Auction], maximum: Decimal) -> list[Auction]:
    """Puts the drafts under one maximum, and returns them locked, by id."""
    if len(chosen) > 1:
        drafts.link(by=by, drafts=chosen, maximum=maximum)
    else:
        drafts.unlink(by=by, auction=chosen[0])
    return lock_group(chosen[0].id)


def _check_times(book: Book, now: datetime) -> None:
    if not 0 <= book.notice_days <= rules.MOST_NOTICE_DAYS:
        raise Refusal("notice_invalid", _("The notice period is from 0 to 30 business days."), attr="notice_days")
    if book.opens_at < now - OPENING_GRACE:
        raise Refusal("window_passed", _("The window has already begun. Move it to a later time."), attr="opens_at")
    check_close(book, book.closes_at, now)


def check_close(book: Book, closes_at: datetime, now: datetime) -> None:
    first_day = rules.find_first_closing_day(book.launched_at, book.notice_days, bank_calendar())
    refuse_any(
        rules.check_close(closes_at, opens_at=book.opens_at, lapses_at=book.lapses_at, first_day=first_day, now=now)
    )


def _prepare(draft: Auction, talk: Talk, book: Book) -> Guidance:
    """Gives a draft the book's window, and its maximum if it named none. Returns its first guidance."""
    place = f"tranches.{draft.id}"
    if draft.amount_unit != draft.currency:
        message = _("A tranche in UDIs takes its orders in UDIs. Size the draft in them.")
        raise Refusal("unit_invalid", message, attr=place)
    if talk.low is None:
        raise Refusal("required", _("Give the guidance: a rate or a range."), attr=f"{place}.low")
    draft.opens_at, draft.closes_at = book.opens_at, book.closes_at
    if draft.is_maximum_derived and not draft.is_in_udis:
        draft.maximum = max(draft.target, book.maximum)
    if programmes.claim_of(draft).maximum > book.maximum:
        message = _("No tranche may have a maximum above the deal's, %(maximum)s.")
        raise Refusal("above_shared_maximum", message, attr="maximum", maximum=pesos(book.maximum))
    guidance = read_guidance(talk, Guidance(draft.id, titles_of(draft.target), 0, 0), draft)
    draft.target = guidance.size
    # The guidance takes its place.
    draft.indicative_rate = None
    return guidance


def read_guidance(talk: Talk, before: Guidance, issue: Auction) -> Guidance:
    is_spread = bool(issue.reference)
    return rules.read_guidance(talk, before, maximum=issue.maximum, unit=issue.amount_unit, is_spread=is_spread)


def _write_terms(book: Book, issues: Sequence[Auction]) -> Document:
    return {
        "format": formats.TERMS_FORMAT,
        "version": formats.VERSION,
        "book": book.id,
        "ticker": book.name,
        "maximum": f"{book.maximum:.2f}",
        "notice_days": book.notice_days,
        "published_at": instant(book.launched_at),
        "opens_at": instant(book.opens_at),
        "closes_at": instant(book.closes_at),
        "tranches": [issue.terms for issue in issues],
    }
