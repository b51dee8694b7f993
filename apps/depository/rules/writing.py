"""Instructions as ISO 15022 messages, MT540 to MT543."""

import re
import unicodedata
from collections.abc import Iterable

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.depository.rules.orders import DELIVER, RECEIVE, Codes, Order

DEPOSITORY_BIC = "INDEMXMMXXX"
# The scheme under which a party is named by its account at Indeval.
_SCHEME = "INDE"
_NOT_SWIFT = re.compile(r"[^A-Za-z0-9/\-?:().,'+ ]")
_LONGEST_NUMBER = 15
# By movement and side. A lender and a reporto's seller keep their code on the way back.
_TRANSACTION_TYPES = {
    "placement": {DELIVER: "PLAC", RECEIVE: "PLAC"},
    "loan": {DELIVER: "SECL", RECEIVE: "SECB"},
    "return": {DELIVER: "SECB", RECEIVE: "SECL"},
    "reporto": {DELIVER: "REPU", RECEIVE: "RVPO"},
    "repurchase": {DELIVER: "RVPO", RECEIVE: "REPU"},
}


def write_file(orders: Iterable[Order]) -> bytes:
    """Returns the messages one after another, with a dollar sign between each two."""
    return "\r\n$\r\n".join(write_message(order) for order in orders if order.message_type).encode("ascii")


def write_message(order: Order) -> str:
    """Returns a whole message, or only its text block for a sender that has no BIC."""
    lines = [*_write_general(order), *_write_trade(order), *_write_account(order), *_write_settlement(order)]
    text = "\r\n".join(["{4:", *lines, "-}"])
    if not order.bic:
        return text
    sender = f"{order.bic[:8]}A{order.bic[8:] or 'XXX'}"
    receiver = f"{DEPOSITORY_BIC[:8]}X{DEPOSITORY_BIC[8:]}"
    return f"{{1:F01{sender}0000000000}}{{2:I{order.message_type}{receiver}N}}{text}"


def _enclose(name: str, *lines: str) -> list[str]:
    return [f":16R:{name}", *lines, f":16S:{name}"]


def _write_general(order: Order) -> list[str]:
    lines = [f":20C::SEME//{order.reference}", ":23G:CANC" if order.is_cancellation else ":23G:NEWM"]
    if order.is_cancellation:
        lines += _enclose("LINK", f":13A::LINK//{order.message_type}", f":20C::PREV//{order.cancels}")
    return _enclose("GENL", *lines)


def _write_trade(order: Order) -> list[str]:
    dates = [f":98A::SETT//{order.due_on:%Y%m%d}", f":98A::TRAD//{order.traded_on:%Y%m%d}"]
    return _enclose("TRADDET", *dates, *_write_security(order.codes))


def _write_security(codes: Codes) -> list[str]:
    local = " ".join(filter(None, [codes.security_type, codes.symbol]))
    description = f"/MX/{spell_in_swift(local)}"[:35]
    return [f":35B:ISIN {codes.isin}", description] if codes.isin else [f":35B:{description}"]


def _write_account(order: Order) -> list[str]:
    return _enclose("FIAC", f":36B::SETT//UNIT/{_write_number(order, order.titles, 0)}", f":97A::SAFE//{order.account}")


def _write_settlement(order: Order) -> list[str]:
    agent = "DEAG" if order.side == RECEIVE else "REAG"
    other = f":95R::{agent}/{_SCHEME}/{order.other_account}"
    lines = [
        f":22F::SETR//{_TRANSACTION_TYPES.get(order.kind, {}).get(order.side, 'TRAD')}",
        *_enclose("SETPRTY", other if order.other_account else f":95P::{agent}//{DEPOSITORY_BIC}"),
        *_enclose("SETPRTY", f":95P::PSET//{DEPOSITORY_BIC}"),
    ]
    if order.cash:
        sign = "N" if order.cash < 0 else ""
        lines += _enclose("AMT", f":19A::SETT//{sign}MXN{_write_number(order, *divmod(abs(order.cash), 100))}")
    return _enclose("SETDET", *lines)


def _write_number(order: Order, whole: int, hundredths: int) -> str:
    text = f"{whole},{hundredths:02}" if hundredths else f"{whole},"
    if len(text) > _LONGEST_NUMBER:
        message = _("A figure of %(reference)s is too long for a message. Use the sheet.")
        raise Refusal("too_long_for_swift", message, reference=order.reference)
    return text


def spell_in_swift(text: str) -> str:
    """Drops accents, and puts a point for any other character that SWIFT lacks, such as the & of PE&OLES."""
    bare = "".join(one for one in unicodedata.normalize("NFKD", text) if not unicodedata.combining(one))
    return _NOT_SWIFT.sub(".", bare)
