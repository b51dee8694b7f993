"""Takes bids, from any channel. Python checks the terms, and one database call does all that needs a lock."""

import json
import secrets
import uuid
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.bids import letters
from apps.bids.models import Channel, Submission
from apps.bids.queries.receipts import signed_receipt
from apps.bids.queries.review import review
from apps.bids.queries.seats import Seat
from apps.bids.rules import entry
from apps.bids.rules.entry import Draft
from apps.bids.rules.guards import UNCONFIRMED, Assent
from apps.bids.rules.receipt import Heading, receipt, seal
from apps.bids.rules.review import Review
from apps.convocatorias import codes, topics
from apps.convocatorias.queries import lines
from apps.core import audit, idempotency, keys, sql
from apps.core.calendar import late_text, local_text
from apps.core.fingerprints import hashed_as
from apps.core.money import pesos
from apps.core.refusals import Conflict, Forbidden, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import Document
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import operators
from apps.participants.services import guesses

# Short, so that a caller who gives the desk wrong codes cannot keep it from a real one. There are 2 x 10^11 codes.
BETWEEN_GUESSES = timedelta(seconds=3)


@hashed_as("Origin", "channel caller reference")
class Origin(NamedTuple):
    channel: str = Channel.WEB.value
    caller: str = ""
    reference: str = ""


class Taken(NamedTuple):
    receipt: Document
    warnings: list[Problem]
    is_new: bool


class _Answer(NamedTuple):
    """A row of `take_bids`."""

    outcome: str
    submission: uuid.UUID
    first_folio: int
    at: datetime
    previous: str
    boundary: datetime
    credit_left: Decimal
    bidder_name: str


def submit(
    *, by: User, seat: Seat, code: str, drafts: Sequence[Draft], key: str, assent: Assent = UNCONFIRMED
) -> Taken:
    """Takes a bidder's own bids."""
    require(by.is_bidder and by.organisation_id == seat.organisation_id)
    request = fingerprint(seat, code, drafts)
    checked = check(by=by, seat=seat, code=code, drafts=drafts, assent=assent, key=key, request=request)
    if isinstance(checked, Taken):
        return checked
    return write(by=by, seat=seat, checked=checked, key=key, request=request, origin=Origin())


def check_code(*, by: User, seat: Seat, code: str) -> None:
    """Refuses a removed participant or a wrong code.

    Call it outside a transaction, or the refusal would undo its own audit row.
    """
    if not seat.is_active:
        raise _removed()
    # A bidder can only try its own code, which it can read. So no pause ever holds up its right one.
    is_right = codes.matches(code, seat.code)
    if is_right and by.is_bidder:
        return
    if wrong := guesses.attempt(user=by, secret="operation-code", is_right=lambda: is_right, pause=BETWEEN_GUESSES):
        audit.record(by, audit.Action.CODE_REFUSED, seat.ticker, auction_id=seat.auction_id, participant=seat.name)
        if wrong == guesses.FREE and not by.is_bidder:
            notify(operators(), letters.guessing, username=by.username)
        raise _wrong_code()


def fingerprint(seat: Seat, code: str, drafts: Sequence[Draft], *more: object) -> str:
    bids = [(str(draft.amount), str(draft.percent), str(draft.rate), draft.client) for draft in drafts]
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
) -> Review | Taken:
    """Checks all that needs no lock. A retry gets its first answer, even if it would now be refused."""
    idempotency.check_key(key)
    try:
        check_code(by=by, seat=seat, code=code)
        offers = entry.check_set(drafts, seat.terms, most=most)
        if seat.is_investor and lines.is_lacking(auction_id=seat.auction_id, organisation_id=seat.organisation_id):
            raise _no_line()
        checked = review(seat, offers)
        checked.check_assent(assent)
        return checked
    except Refusal:
        if earlier := idempotency.earlier_answer(user_id=by.id, key=key, request=request):
            return _repeat_answer(earlier)
        raise


def write(*, by: User, seat: Seat, checked: Review, key: str, request: str, origin: Origin) -> Taken:
    offers = checked.offers
    warnings = checked.list_warnings()
    bidder = seat.organisation_id
    exposure = entry.exposure(offers, seat.maximum) * seat.sizing.credit_per_hundred
    secret = _draw_secrets(2 * len(offers) + 1)
    sealed = [seal(offer, bidder=bidder, salt=next(secret), owner_salt=next(secret)) for offer in offers]
    sender = {"id": str(uuid.UUID(next(secret), version=4)), "username": by.username, **origin._asdict()}
    rows = json.dumps([[*bid.offer, bid.salt, bid.owner_salt, bid.commitment] for bid in sealed])
    given = [by.id, key, request, seat.auction_id, bidder, seat.reissues, exposure, json.dumps(sender), rows]
    given += [json.dumps([one.stored() for one in warnings]), entry.MOST_IN_AN_AUCTION, entry.ALWAYS_ALLOWED]
    [row] = sql.fetch("SELECT * FROM take_bids(%s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s, %s)", given)
    answer = _Answer(*row)
    if answer.outcome == "repeat":
        return _repeat_answer(answer.submission)
    if answer.outcome != "taken":
        raise _explain_outcome(answer, exposure, tells_credit=by.is_bidder)
    live.changed(topics.book(seat.auction_id), topics.bids(bidder))
    heading = Heading(
        sender["id"],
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
    return Taken(keys.sign(document), warnings, is_new=True)


def _draw_secrets(count: int) -> Iterator[str]:
    """Returns secrets of 16 bytes each.

    They are drawn at once, since each draw gives up the interpreter to another thread.
    """
    drawn = secrets.token_hex(16 * count)
    return (drawn[start : start + 32] for start in range(0, len(drawn), 32))


def _repeat_answer(submission_id: uuid.UUID | str) -> Taken:
    submission = Submission.objects.select_related("auction").get(id=submission_id)
    return Taken(signed_receipt(submission), [Problem.restored(one) for one in submission.warnings], is_new=False)


def _wrong_code() -> Refusal:
    message = _("This is not the participant's Código de Operación for this auction.")
    return Forbidden("wrong_operation_code", message, attr="operation_code")


def _removed() -> Refusal:
    return Forbidden("not_invited", _("This participant is no longer in the syndicate. Bids already sent stand."))


def _no_line() -> Refusal:
    message = _("A direct investor needs a credit line that this auction's coordinator has opened or accepted.")
    return Conflict("credit_line_required", message)


def _explain_outcome(answer: _Answer, exposure: Decimal, *, tells_credit: bool) -> Refusal:
    match answer.outcome:
        case "key_reused":
            return idempotency.reused()
        case "wrong_code":
            return _wrong_code()
        case "removed":
            return _removed()
        case "cancelled":
            return Conflict("auction_cancelled", _("The auction was cancelled. Nothing was accepted."))
        case "early":
            message = _("Bidding opens at %(opens)s, Mexico City time. Nothing was accepted.")
            return Conflict("not_open_yet", message, opens=local_text(answer.boundary))
        case "void":
            return Conflict("auction_void", _("The auction was declared void. Nothing was accepted."))
        case "closed_early":
            message = _(
                "Bidding closed when the platform's clock passed %(closed)s, and the clock has since been set back. "
                "Nothing was accepted. You will be told how the auction goes on."
            )
            return Conflict("auction_closed", message, closed=local_text(answer.boundary))
        case "late":
            message = _("Bidding closed at %(closed)s and this arrived at %(at)s. Nothing was accepted.")
            return Conflict("auction_closed", message, closed=local_text(answer.boundary), at=late_text(answer.at))
        case "full":
            message = _(
                "This auction has reached its limit of %(most)s bids. Past it, a participant may have at most "
                "%(own)s. Nothing was accepted."
            )
            return Conflict("auction_full", message, most=f"{entry.MOST_IN_AN_AUCTION:,}", own=entry.ALWAYS_ALLOWED)
        case "no_line":
            return _no_line()
    # What is left would tell the desk the sum of the participant's sealed bids.
    if not tells_credit:
        return Conflict("credit_exceeded", _("These bids exceed the participant's credit. Nothing was accepted."))
    message = _("These bids need %(needed)s of credit, and %(left)s is left. Nothing was accepted.")
    return Conflict("credit_exceeded", message, needed=pesos(exposure), left=pesos(answer.credit_left))
