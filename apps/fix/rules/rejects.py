"""A refusal, in the message that FIX has for each kind of request."""

import unicodedata
from datetime import datetime

from apps.core.refusals import Refusal
from apps.fix.rules import tags
from apps.fix.rules.session import reversed_route
from apps.fix.rules.wire import Fields, Message, Reply, time_text

# BusinessRejectReason.
UNSUPPORTED_TYPE = 3
UNAVAILABLE = 4
_OTHER = 99
_REJECTED = "8"
_ORDER_REASONS = {
    code: reason
    for reason, codes in {
        1: "unknown_symbol delisted",
        2: "market_closed suspended special_hours",
        3: "filter_qty filter_price filter_value too_fast outside_band no_buying_power no_position no_loan",
        4: "entry_closed",
        5: "unknown_order",
        6: "duplicate_id",
        11: "unsupported not_for_type not_offered not_in_phase",
        13: "qty_invalid peak_invalid min_qty_invalid",
        15: "unknown_account contract_not_valid",
    }.items()
    for code in codes.split()
}
_CANCEL_REASONS = {
    "too_late": 0,
    "not_open": 0,
    "already_traded": 0,
    "unknown_order": 1,
    "preassigned": 2,
    "already_pending": 3,
    "duplicate_id": 6,
}


def text_of(refusal: Refusal) -> str:
    """The API's code, then the cause. In ASCII, as engines disagree on any other encoding."""
    text = unicodedata.normalize("NFKD", " ".join(f"{refusal.code}: {refusal.detail()}".split()))
    return "".join(c for c in text if c.isascii() and c.isprintable())[:500]


def why_not_entered(refusal: Refusal) -> Fields:
    return [(tags.ORD_REJ_REASON, _ORDER_REASONS.get(refusal.code, _OTHER)), (tags.TEXT, text_of(refusal))]


def no_order(at: datetime, message: Message, refusal: Refusal, exec_id: str) -> Reply:
    """The report on a new order that was refused, or on the status of one that does not exist."""
    is_status = message.type == tags.STATUS_REQUEST
    body = [
        (tags.ORDER_ID, "NONE"),
        (tags.EXEC_ID, "0" if is_status else exec_id),
        (tags.EXEC_TYPE, "I" if is_status else _REJECTED),
        (tags.ORD_STATUS, _REJECTED),
        *(
            (tag, message[tag])
            for tag in (tags.CL_ORD_ID, tags.ACCOUNT, tags.SIDE, tags.ORDER_QTY, tags.ORD_STATUS_REQ_ID)
        ),
        (tags.SYMBOL, message[tags.SYMBOL] or "[N/A]"),
        *((tag, 0) for tag in (tags.LEAVES_QTY, tags.CUM_QTY, tags.AVG_PX)),
        (tags.TRANSACT_TIME, time_text(at)),
        *why_not_entered(refusal),
    ]
    return Reply(tags.EXECUTION_REPORT, body)


def cancel_reject(
    at: datetime,
    names: tuple[str, str],
    is_replace: bool,
    refusal: Refusal,
    order_id: int | None = None,
    status: str = _REJECTED,
) -> Reply:
    """`names` are the request's ClOrdID and the order's."""
    body = [
        (tags.ORDER_ID, order_id or "NONE"),
        (tags.CL_ORD_ID, names[0]),
        (tags.ORIG_CL_ORD_ID, names[1]),
        (tags.ORD_STATUS, status),
        (tags.TRANSACT_TIME, time_text(at)),
        (tags.CXL_REJ_RESPONSE_TO, 2 if is_replace else 1),
        (tags.CXL_REJ_REASON, _CANCEL_REASONS.get(refusal.code, _OTHER)),
        (tags.TEXT, text_of(refusal)),
    ]
    return Reply(tags.CANCEL_REJECT, body)


def business_reject(message: Message, reason: int, text: str) -> Reply:
    body = [
        (tags.REF_SEQ_NUM, message[tags.MSG_SEQ_NUM]),
        (tags.TEXT, text),
        (tags.REF_MSG_TYPE, message.type),
        (tags.BUSINESS_REJECT_REF_ID, message[tags.CL_ORD_ID] or message[tags.MD_REQ_ID]),
        (tags.BUSINESS_REJECT_REASON, reason),
    ]
    return Reply(tags.BUSINESS_REJECT, body, reversed_route(message))


def unsupported_type(message: Message) -> Reply:
    return business_reject(message, UNSUPPORTED_TYPE, "Unsupported Message Type")
