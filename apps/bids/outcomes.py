"""What the database function `take_bids` answers, and each of its refusals in words."""

import uuid
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from apps.bids.rules import entry
from apps.core import idempotency
from apps.core.calendar import late_text, local_text
from apps.core.money import pesos
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.core.refusals import translatable as _

_LIMITS = {
    "per_bid": _("Your firm allows at most %(left)s in one bid. Nothing was accepted."),
    "per_user_day": _(
        "These bids add up to %(needed)s, and the user's daily limit has %(left)s left. Nothing was accepted."
    ),
    "per_day": _(
        "These bids add up to %(needed)s, and the firm's daily limit has %(left)s left. Nothing was accepted."
    ),
    "per_issuer": _(
        "These bids add up to %(needed)s, and this issuer's limit has %(left)s left. Nothing was accepted."
    ),
}


class Answer(NamedTuple):
    """A row of `take_bids`. `room` is what is left of the credit line or the limit that refused the set."""

    outcome: str
    submission: uuid.UUID
    first_folio: int
    at: datetime
    previous: str
    boundary: datetime
    room: Decimal
    bidder_name: str


def wrong_code() -> Refusal:
    message = _("This is not the participant's Código de Operación for this auction.")
    return Forbidden("wrong_operation_code", message, attr="operation_code")


def removed() -> Refusal:
    return Forbidden("not_invited", _("This participant is no longer in the syndicate. Bids already sent stand."))


def no_line() -> Refusal:
    message = _("A direct investor needs a credit line that this auction's coordinator has opened or accepted.")
    return Conflict("credit_line_required", message)


def unnamed_limit() -> Refusal:
    """Is all that the control desk learns of any limit of a firm's or of its clients'."""
    return Conflict("limit_exceeded", _("The participant's own controls refuse these bids. Nothing was accepted."))


def explain_refusal(answer: Answer, exposure: Decimal, *, tells_figures: bool) -> Refusal:
    """Words an outcome. Only the firm's own users are told its figures."""
    match answer.outcome:
        case "key_reused":
            return idempotency.reused()
        case "wrong_code":
            return wrong_code()
        case "removed":
            return removed()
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
            return no_line()
        case limit if limit in _LIMITS:
            if not tells_figures:
                return unnamed_limit()
            return Conflict(
                "limit_exceeded", _LIMITS[limit], attr=limit, needed=pesos(exposure), left=pesos(answer.room)
            )
    # What is left would tell the desk the sum of the participant's sealed bids.
    if not tells_figures:
        return Conflict("credit_exceeded", _("These bids exceed the participant's credit. Nothing was accepted."))
    message = _("These bids need %(needed)s of credit, and %(left)s is left. Nothing was accepted.")
    return Conflict("credit_exceeded", message, needed=pesos(exposure), left=pesos(answer.room))
