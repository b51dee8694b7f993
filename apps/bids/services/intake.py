"""Takes bids, from any channel. Python checks the terms, and one database call does all that needs a lock."""

import json
import secrets
import uuid
from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from apps.bids import letters, outcomes
from apps.bids.models import Channel, HeldSet, Hold, Submission
from apps.bids.queries import client_limits, holds
from apps.bids.queries.bids import bids_of
from apps.bids.queries.labels import label_drafts
from apps.bids.queries.receipts import signed_receipt
from apps.bids.queries.review import review
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry
from apps.bids.rules.entry import Draft, Label, Offer
from apps.bids.rules.guards import UNCONFIRMED, Assent
from apps.bids.rules.receipt import Heading, receipt, seal
from apps.bids.services.holds import ask_for_release
from apps.clients.models import RegisteredClient
from apps.convocatorias import codes, topics
from apps.convocatorias.queries import lines
from apps.core import audit, idempotency, keys, sql
from apps.core.fingerprints import hashed_as
from apps.core.refusals import Conflict, Forbidden, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.requests import describe_origin
from apps.core.signing import Document
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import operators
from apps.participants.services import guesses

# Short, so that a caller who gives the desk wrong codes cannot keep it from a real one. There are 2 x 10^11 codes.
BETWEEN_GUESSES = timedelta(seconds=3)
_TAKE_BIDS = f"SELECT * FROM take_bids({', '.join(['%s'] * 13)})"


@hashed_as("Origin", "channel caller reference")
class Origin(NamedTuple):
    channel: str = Channel.WEB.value
    caller: str = ""
    reference: str = ""
    is_by_api: bool = False


BY_PAGE = Origin()
BY_API = Origin(is_by_api=True)


class Checked(NamedTuple):
    """A valid set, with a label for each bid."""

    offers: Sequence[Offer]
    labels: Sequence[Label]
    warnings: list[Problem]


class Release(NamedTuple):
    held_id: uuid.UUID
    by: User


class Taken(NamedTuple):
    receipt: Document
    references: list[str]
    warnings: list[Problem]
    is_new: bool


class Held(NamedTuple):
    """A set that awaits release, and so has no folio yet."""

    id: uuid.UUID
    warnings: list[Problem]
    is_new: bool


def submit(
    *,
    by: User,
    seat: Seat,
    code: str,
    drafts: Sequence[Draft],
    key: str,
    assent: Assent = UNCONFIRMED,
    origin: Origin = BY_PAGE,
) -> Taken | Held:
    """Takes a bidder's own bids."""
    require(by.is_bidder and by.organisation_id == seat.organisation_id)
    require_entering(by)
    request = fingerprint(seat, code, drafts)
    checked = check(by=by, seat=seat, code=code, drafts=drafts, assent=assent, key=key, request=request)
    if not isinstance(checked, Checked):
        return checked
    return write(by=by, seat=seat, checked=checked, key=key, request=request, origin=origin)


def require_entering(by: User) -> None:
    if not by.may_enter:
        raise Forbidden("may_not_enter", _("You may not enter bids. Your firm's administrator can allow it."))


def check_code(*, by: User, seat: Seat, code: str) -> None:
    """Refuses a removed participant or a wrong code.

    Call it outside a transaction, or the refusal would undo its own audit row.
    """
    if not seat.is_active:
        raise outcomes.removed()
    # A bidder can only try its own code, which it can read. So no pause ever holds up its right one.
    is_right = codes.matches(code, seat.code)
    if is_right and by.is_bidder:
        return
    if wrong := guesses.attempt(user=by, secret="operation-code", is_right=lambda: is_right, pause=BETWEEN_GUESSES):
        audit.record(by, audit.Action.CODE_REFUSED, seat.ticker, auction_id=seat.auction_id, participant=seat.name)
        if wrong == guesses.FREE and not by.is_bidder:
            notify(operators(), letters.guessing, username=by.username)
        raise outcomes.wrong_code()


def fingerprint(seat: Seat, code: str, drafts: Sequence[Draft], *more: object) -> str:
    bids = [(str(draft.amount), str(draft.percent), str(draft.rate), draft.client) for draft in drafts]
    labels = [(draft.reference, draft.client_id) for draft in drafts]
    # Keys that were stored before bids had labels must go on matching.
    if any(map(any, labels)):
        more = (*more, labels)
    return idempotency.fingerprint("bids", seat.auction_id, seat.organisation_id, codes.bare(code), bids, *more)


def check(
    *,
    by: User,
    seat: Seat,
    code: str,
    drafts: Sequence[Draft],
    assent: Assent,
    key: str,
    request: str,
    most: int = entry.MOST_IN_A_SET,
) -> Checked | Taken | Held:
    """Checks all that needs no lock. A retry gets its first answer, even if it would now be refused."""
    idempotency.check_key(key)
    try:
        check_code(by=by, seat=seat, code=code)
        offers, labels = label_drafts(seat.organisation_id, drafts, entry.check_set(drafts, seat.terms, most=most))
        check_line(seat)
        reviewed = review(seat, offers)
        reviewed.check_assent(assent)
        return Checked(offers, labels, reviewed.list_warnings())
    except Refusal:
        if earlier := idempotency.earlier_answer(user_id=by.id, key=key, request=request):
            return repeat_answer(earlier)
        raise


def check_line(seat: Seat) -> None:
    if seat.is_investor and lines.is_lacking(auction_id=seat.auction_id, organisation_id=seat.organisation_id):
        raise outcomes.no_line()


def write(
    *, by: User, seat: Seat, checked: Checked, key: str, request: str, origin: Origin, release: Release | None = None
) -> Taken | Held:
    """Takes a checked set within its clients' limits. With `release`, `by` is still whoever entered it."""
    tells_figures = by.is_bidder or release is not None
    limited = client_limits.list_limited(seat, checked.labels)
    if not limited:
        return _take(by, seat, checked, key, request, origin, release)
    with transaction.atomic():
        list(RegisteredClient.objects.filter(id__in=limited).order_by("id").select_for_update(no_key=True))
        if earlier := idempotency.earlier_answer(user_id=by.id, key=key, request=request):
            return repeat_answer(earlier)
        if problems := client_limits.find_problems(seat, checked.offers, checked.labels):
            raise Conflict.of(problems) if tells_figures else outcomes.unnamed_limit()
        return _take(by, seat, checked, key, request, origin, release)


def _take(
    by: User, seat: Seat, checked: Checked, key: str, request: str, origin: Origin, release: Release | None
) -> Taken | Held:
    bidder = seat.organisation_id
    amounts = [seat.value_offer(offer) for offer in checked.offers]
    secret = _draw_secrets(2 * len(amounts) + 1)
    sealed = [seal(offer, bidder=bidder, salt=next(secret), owner_salt=next(secret)) for offer in checked.offers]
    set_id = release.held_id if release else uuid.UUID(next(secret), version=4)
    sender = {"id": str(set_id), "username": by.username, "released_by": release and release.by.id, **origin._asdict()}
    sender |= describe_origin()
    rows = [
        [*bid.offer, *label, bid.salt, bid.owner_salt, bid.commitment]
        for bid, label in zip(sealed, checked.labels, strict=True)
    ]
    warnings = [warning.stored() for warning in checked.warnings]
    given: list[object] = [by.id, key, request, seat.auction_id, bidder, seat.reissues, sum(amounts), max(amounts)]
    given += [*map(json.dumps, (sender, rows, warnings)), entry.MOST_IN_AN_AUCTION, entry.ALWAYS_ALLOWED]
    answer = outcomes.Answer(*sql.fetch(_TAKE_BIDS, given)[0])

    if answer.outcome == "repeat":
        idempotency.await_standby()
        return repeat_answer(answer.submission)
    if answer.outcome == "held":
        # A caller's transaction holds the auction's lock, and no rival should wait for these notices.
        transaction.on_commit(lambda: ask_for_release(set_id), robust=True)
        return Held(set_id, checked.warnings, is_new=True)
    if answer.outcome != "taken":
        exposure = sum(amounts, Decimal(0))
        raise outcomes.explain_refusal(answer, exposure, tells_figures=by.is_bidder or release is not None)
    live.changed(topics.book(seat.auction_id), topics.bids(bidder))
    heading = Heading(
        str(set_id),
        seat.auction_id,
        seat.ticker,
        seat.terms_hash,
        seat.is_rehearsal,
        bidder,
        answer.bidder_name,
        origin.channel,
    )
    document = receipt(
        heading,
        sealed,
        first_folio=answer.first_folio,
        received_at=answer.at,
        previous=answer.previous,
        unit=seat.amount_unit,
    )
    return Taken(keys.sign(document), [label.reference for label in checked.labels], checked.warnings, is_new=True)


def _draw_secrets(count: int) -> Iterator[str]:
    """Returns secrets of 16 bytes each.

    They are drawn at once, since each draw gives up the interpreter to another thread.
    """
    drawn = secrets.token_hex(16 * count)
    return (drawn[start : start + 32] for start in range(0, len(drawn), 32))


def repeat_answer(set_id: uuid.UUID | str) -> Taken | Held:
    """Returns what has become of a set that was sent before. It raises if the set was held and never released."""
    held = HeldSet.objects.filter(id=set_id).exclude(state=Hold.RELEASED).first()
    if held and held.state != Hold.WAITING:
        raise holds.explain_ending(held)
    if held:
        return Held(held.id, [Problem.restored(one) for one in held.warnings], is_new=False)
    submission = Submission.objects.select_related("auction").get(id=set_id)
    references = list(bids_of(submission).values_list("reference", flat=True))
    warnings = [Problem.restored(one) for one in submission.warnings]
    return Taken(signed_receipt(submission), references, warnings, is_new=False)
