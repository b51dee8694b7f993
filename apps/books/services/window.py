"""Locks a book, closes it, and ends one that is not approved in time. The clock admits orders, not this sweep."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from apps.awards.services.deadline import LAST_STRETCH
from apps.bids.models import Hold
from apps.books import letters, topics
from apps.books.models import BUILDING, Book, HeldOrder
from apps.books.queries import books
from apps.convocatorias import topics as auction_topics
from apps.convocatorias.models import Auction, State
from apps.convocatorias.rules.schedule import postponed
from apps.convocatorias.services import offers, outages
from apps.core import audit, clock, uptime
from apps.core.calendar import day_of, end_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.notifications.services import notify
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers


def lock(book_id: int) -> tuple[Book, datetime]:
    """Returns the book as it is once it is locked, and only then the time. Lock a firm before, and tranches after."""
    book = Book.objects.select_for_update(no_key=True).defer("terms").get(id=book_id)
    return book, clock.now()


def lock_issues(book: Book) -> list[Auction]:
    return list(Auction.objects.filter(tranche__book=book).order_by("id").select_for_update(no_key=True, of=["self"]))


def lock_unfinished(book_id: int) -> tuple[Book, datetime]:
    book, now = lock(book_id)
    if book.phase(now) in (State.ALLOCATED, State.CANCELLED):
        raise Conflict("book_over", _("This deal is over: it was approved or cancelled."))
    _close_if_due(book, now)
    return book, now


def lock_closed(book_id: int) -> tuple[Book, datetime]:
    book, now = lock_unfinished(book_id)
    if book.state != State.CLOSED:
        raise Conflict("book_still_open", _("Wait until the book closes."))
    # If the clock steps back, the record must not show an approval before the close.
    return book, max(now, book.closes_at)


def lock_unclosed(book_id: int) -> tuple[Book, datetime]:
    book, now = lock_unfinished(book_id)
    if book.state == State.CLOSED:
        raise Conflict("book_closed", _("The book has closed, and never reopens."))
    return book, now


def tell(users: Iterable[User], kind: Kind, book: Book, **params: Any) -> None:
    notify(users, kind, book=book.id, ticker=book.name, **params)


def announce(book: Book) -> None:
    live.changed(topics.state(book.id), auction_topics.BOARD)


def set_state(book: Book, state: State, *, reason: str = "") -> None:
    book.state = state
    book.reason = reason
    book.save(update_fields=["state", "reason"])
    announce(book)
    lapse_held(book, HeldOrder.objects.filter(investor__book=book))


def lapse_held(book: Book, held_orders: QuerySet[HeldOrder]) -> None:
    """Ends those that still wait, and tells whoever entered each or could have released it."""
    for held in held_orders.filter(state=Hold.WAITING).select_related("by"):
        held.state = Hold.LAPSED
        held.save(update_fields=["state"])
        tell({held.by, *dealers(held.by.organisation_id, Permission.RELEASE)}, letters.not_released, book)


def end(book: Book, *, by: User | None, now: datetime, reason: str = "") -> None:
    """Cancels a locked book, which frees its room in the programme and all credit."""
    for issue in lock_issues(book):
        offers.withdraw(issue, by=by, now=now, reason=reason)
    set_state(book, State.CANCELLED, reason=reason)
    tell(books.everyone(book), letters.cancelled, book)


def sweep() -> None:
    now = clock.now()
    due = Book.objects.filter(Q(state=State.OPEN, closes_at__lte=now) | Q(state__in=BUILDING, lapses_at__lte=now))
    each(due.values_list("id", flat=True), catch_up)


@transaction.atomic
def catch_up(book_id: int) -> None:
    book, now = lock(book_id)
    if not book.is_over and now >= book.lapses_at:
        _end_silence(book, now)
    _close_if_due(book, now)


def _end_silence(book: Book, now: datetime) -> None:
    """Cancels the deal, or gives the issuer another day if the silence may be the platform's fault."""
    was_up = uptime.was_up(book.lapses_at - LAST_STRETCH, book.lapses_at)
    if was_up is None:
        return
    if not was_up:
        # It is refused if a note cannot have the later date, as when no term would be left.
        with suppress(Refusal):
            _postpone(book, now)
            return
    end(book, by=None, now=now)


@transaction.atomic
def _postpone(book: Book, now: datetime) -> None:
    day = bank_calendar().following(day_of(now))
    for issue in lock_issues(book):
        if (moved := postponed(issue.schedule, day)) != issue.schedule:
            outages.move_dates(issue, moved, State.OFFERED, now)
    book.lapses_at = end_of(day)
    book.save(update_fields=["lapses_at"])
    audit.record(None, audit.Action.BOOK_POSTPONED, book)
    tell(books.everyone(book), letters.postponed, book, day=str(day))
    announce(book)


def _close_if_due(book: Book, now: datetime) -> None:
    if book.state == State.OPEN and now >= book.closes_at:
        set_state(book, State.CLOSED)
        audit.record(None, audit.Action.BOOK_CLOSED, book)
        tell(books.parties(book), letters.closed, book)
