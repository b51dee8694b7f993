"""Takes orders, amendments and withdrawals. Each is a version with its folio, its time and its link in the chain."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.shortcuts import get_object_or_404

from apps.awards.rules import orders as formats
from apps.awards.rules.orders import Step
from apps.bids.models import Hold
from apps.bids.rules import chain
from apps.bids.services import commitments
from apps.books import letters, topics
from apps.books.models import Book, HeldOrder, Investor, Order, OrderVersion, Tranche
from apps.books.queries import books, orders
from apps.books.rules import steps as rules
from apps.books.rules.steps import Wish
from apps.books.services import duplicates, window
from apps.clients.identifiers import check_rfc
from apps.clients.rules import check_name
from apps.convocatorias import topics as firm_topics
from apps.convocatorias.models import State
from apps.core import audit, idempotency
from apps.core.calendar import late_text, local_text
from apps.core.fingerprints import hashed_as
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import instant
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers
from apps.participants.queries.powers import could_act_as
from apps.participants.services import credit

Outcome = OrderVersion | HeldOrder


@hashed_as("BookOutsider", "name rfc kind")
class Outsider(NamedTuple):
    """An investor with no user."""

    name: str
    rfc: str
    kind: str


class _Turn(NamedTuple):
    """An open book under its lock: the time of the next version, and the folio and link that it follows."""

    book: Book
    at: datetime
    folio: int
    link: str


def place(
    *, by: User, book: Book, tranche: Tranche, wishes: Sequence[Wish], outsider: Outsider | None = None, key: str
) -> Outcome:
    """Takes an investor's own order, or one that a lead keys for an `outsider`."""
    require(books.is_lead(by, book) if outsider else by.may_enter)
    steps = check_wishes(wishes, tranche)
    investor = describe_outsider(by, book, outsider) if outsider else books.own_place(by, book)

    def act() -> Outcome:
        turn = _take_turn(book.id, by.organisation_id)
        if outsider:
            check_namesakes(investor)
            investor.save()
        # A firm may have been removed while this waited for the lock.
        seated = investor if outsider else books.own_place(by, book)
        return _take_or_hold(turn, Order(book=book, tranche=tranche, investor=seated), steps, by)

    return _once(by, key, ("place", book.id, tranche.pk, list(wishes), outsider), act)


def amend(*, by: User, order: Order, wishes: Sequence[Wish], replaces: int | None, key: str) -> Outcome:
    """Replaces all of an order's steps. With `replaces`, only if that is still its latest version."""
    require(orders.may_change(by, order))
    return _change(by, order, check_wishes(wishes, order.tranche), replaces, key)


def withdraw(*, by: User, order: Order, replaces: int | None, key: str) -> Outcome:
    require(orders.may_change(by, order))
    return _change(by, order, [], replaces, key)


def check_wishes(wishes: Sequence[Wish], tranche: Tranche) -> list[Step]:
    return rules.check_steps(wishes, unit=tranche.issue.amount_unit, is_spread=bool(tranche.issue.reference))


def describe_outsider(by: User, book: Book, outsider: Outsider) -> Investor:
    try:
        name, rfc = check_name(outsider.name), check_rfc(outsider.rfc)
    except Refusal as refusal:
        raise Refusal.of(problem.under("investor") for problem in refusal.problems) from None
    if not (name and rfc):
        raise Refusal("required", _("Give the investor's name and RFC."), attr="investor")
    return Investor(book=book, firm_id=by.organisation_id, is_keyed=True, name=name, rfc=rfc, kind=outsider.kind)


def check_namesakes(investor: Investor, *, attr: str = "investor.rfc") -> None:
    """The lead takes delivery by name, so two investors with one name would get one account."""
    keyed = Order.objects.filter(book=investor.book, investor__firm_id=investor.firm_id, investor__is_keyed=True)
    others = keyed.filter(investor__name=investor.name).exclude(investor=investor.pk).exclude(steps=[])
    if others.exclude(investor__rfc=investor.rfc).exists():
        message = _("Your firm has keyed this name with another RFC. Correct the RFC, or give a name of its own.")
        raise Conflict("name_taken", message, attr=attr)


def _change(by: User, order: Order, steps: list[Step], replaces: int | None, key: str) -> Outcome:
    def act() -> Outcome:
        turn = _take_turn(order.book_id, by.organisation_id)
        return _take_or_hold(turn, _read_again(order.id, replaces), steps, by)

    return _once(by, key, ("change", order.id, steps, replaces), act)


def _once(by: User, key: str, request: tuple[object, ...], act: Callable[[], Outcome]) -> Outcome:
    """A key stores one number: a version's id, or the negative of a held order's."""

    def name_outcome() -> int:
        outcome = act()
        return -outcome.id if isinstance(outcome, HeldOrder) else outcome.id

    fingerprint = idempotency.fingerprint("books", *request)
    number = idempotency.once(user_id=by.id, key=key, request=fingerprint, action=name_outcome)
    if number > 0:
        return OrderVersion.objects.select_related("order__investor", "revision").get(id=number)
    held = HeldOrder.objects.get(id=-number)
    return held.taken or held


def _take_turn(book_id: int, firm_id: int) -> _Turn:
    commitments.lock_firm(firm_id)
    book, now = window.lock(book_id)
    tip = book.versions.order_by("-folio").values_list("received_at", "folio", "link").first()
    # If the clock steps back, time order still holds.
    turn = _Turn(book, max(now, tip[0]), tip[1], tip[2]) if tip else _Turn(book, now, 0, book.terms_hash)
    if book.state == State.CANCELLED:
        raise Conflict("book_cancelled", _("The deal was cancelled. Nothing was accepted."))
    if book.phase(turn.at) == State.PUBLISHED:
        message = _("The book opens at %(opens)s, Mexico City time. Nothing was accepted.")
        raise Conflict("not_open_yet", message, opens=local_text(book.opens_at))
    if book.phase(turn.at) != State.OPEN:
        message = _("The book closed at %(closed)s and this arrived at %(at)s. Nothing was accepted.")
        raise Conflict("book_closed", message, closed=local_text(book.closes_at), at=late_text(turn.at))
    return turn


def _read_again(order_id: int, replaces: int | None) -> Order:
    order = Order.objects.select_related("investor", "tranche__issue").get(id=order_id)
    if not order.steps:
        raise Conflict("order_withdrawn", _("This order was withdrawn. Send a new one."))
    if replaces not in (None, order.version):
        raise Conflict("order_changed", _("The order changed after it was shown to you. Look at it again."))
    return order


def _take_or_hold(turn: _Turn, order: Order, steps: list[Step], by: User) -> Outcome:
    with suppress(commitments.NeedsRelease):
        return _take(turn, order, steps, by)
    held = HeldOrder.objects.create(
        investor=order.investor,
        tranche=order.tranche,
        order=order if order.version else None,
        replaces=order.version,
        steps=steps,
        by=by,
        held_at=turn.at,
    )
    window.tell(dealers(by.organisation_id, Permission.RELEASE).exclude(id=by.id), letters.to_release, turn.book)
    live.changed(firm_topics.bidder(by.organisation_id))
    return held


def _take(turn: _Turn, order: Order, steps: list[Step], by: User, *, released: HeldOrder | None = None) -> OrderVersion:
    _check_room(turn, order, steps)
    # The lead's own bidders could read a keyed order off their firm's line and limits, and the lead their bids.
    if not order.investor.is_keyed:
        _hold_credit(turn, order, steps, by, released is not None)
    revision = books.latest_revision(turn.book)
    if order.revision != revision.number:
        order.revision, order.steps_before = revision.number, order.steps
    order.steps, order.by, order.received_at = steps, by, turn.at
    order.version, order.folio = order.version + 1, turn.folio + 1
    with duplicates.telling_of_changes(turn.book):
        order.save()
    if order.version > 1:
        # Any other amendment that waits was of the version that this one replaces.
        stale = HeldOrder.objects.filter(order=order)
        window.lapse_held(turn.book, stale.exclude(id=released.id) if released else stale)

    version = OrderVersion(order=order, book=turn.book, number=order.version, folio=order.folio, steps=steps, by=by)
    version.revision, version.received_at, version.previous = revision, turn.at, turn.link
    version.salt = secrets.token_hex(16)
    version.commitment = formats.commitment(orders.describe_version(version, order, revision.number))
    version.link = chain.link(
        previous=turn.link, folio=version.folio, received_at=instant(turn.at), commitment=version.commitment
    )
    version.save()
    audit.record(by, audit.Action.BOOK_ORDER_RECEIVED, turn.book, folio=version.folio)
    own = [] if order.investor.is_keyed else [firm_topics.bidder(order.investor.firm_id)]
    live.changed(topics.demand(turn.book.id), *own)
    return version


def _check_room(turn: _Turn, order: Order, steps: list[Step]) -> None:
    if steps and turn.folio >= rules.MOST_VERSIONS:
        own = turn.book.versions.filter(order__investor__firm_id=order.investor.firm_id)
        if own[: rules.ALWAYS_ALLOWED].count() >= rules.ALWAYS_ALLOWED:
            raise Conflict("book_full", _("This book is full, and takes only withdrawals from your firm."))


def _hold_credit(turn: _Turn, order: Order, steps: list[Step], by: User, is_released: bool) -> None:
    """No limit stands in the way of asking for less."""
    issue = order.tranche.issue
    firm_id = order.investor.firm_id
    each: Decimal = issue.sizing.credit_per_hundred
    total, before = each * sum(titles for titles, _least in steps), each * order.titles
    if not rules.asks_for_more(steps, order.list_steps()):
        credit.release(auction_id=issue.id, organisation_id=firm_id, amount=before - total)
        return
    if books.lacks_line(by, order.investor):
        message = _("A direct investor needs a credit line that a lead has opened or accepted.")
        raise Conflict("credit_line_required", message)
    commitments.commit(by=by, auction=issue, total=total, before=before, now=turn.at, is_released=is_released)


@transaction.atomic
def release(*, by: User, held: HeldOrder) -> OrderVersion:
    """Takes a held order, against the close, the credit line and the limits as they stand now. A repeat is harmless."""
    require(by.may_release and by.organisation_id == held.investor.firm_id)
    if could_act_as(by, held.by):
        raise Forbidden("own_order", _("Another user must release an order that you entered."))
    held = _lock_held(held)
    if held.taken:
        return held.taken
    turn = _take_turn(held.investor.book_id, by.organisation_id)
    _check_waiting(held)
    order = Order(book=turn.book, tranche=held.tranche, investor=held.investor)
    if held.order_id:
        order = _read_again(held.order_id, held.replaces)
    held.taken = _take(turn, order, held.list_steps(), held.by, released=held)
    _end_hold(held, Hold.RELEASED, by)
    return held.taken


@transaction.atomic
def decline(*, by: User, held: HeldOrder) -> None:
    """Its sender or any releaser may. A repeat is harmless."""
    require(by.organisation_id == held.investor.firm_id and (by.may_release or (by.may_enter and by.id == held.by_id)))
    held = _lock_held(held)
    if held.state != Hold.DECLINED:
        _check_waiting(held)
        _end_hold(held, Hold.DECLINED, by)
        if by.id != held.by_id:
            window.tell([held.by], letters.not_released, held.investor.book)


def _lock_held(held: HeldOrder) -> HeldOrder:
    """The book's lock guards its held orders."""
    commitments.lock_firm(held.investor.firm_id)
    window.lock(held.investor.book_id)
    return get_object_or_404(HeldOrder.objects.select_related("investor", "by"), id=held.id)


def _check_waiting(held: HeldOrder) -> None:
    if held.state != Hold.WAITING:
        raise Conflict("not_waiting", _("This order no longer awaits release."))


def _end_hold(held: HeldOrder, state: Hold, by: User) -> None:
    held.state, held.ended_by = state, by
    held.save()
    live.changed(firm_topics.bidder(by.organisation_id))
