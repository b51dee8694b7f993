"""What one side of a settlement tells the depository, and the reference by which the answer is matched."""

import re
from dataclasses import dataclass, replace
from datetime import date

DELIVER, RECEIVE = "D", "R"
_REFERENCE = re.compile(r"CB([0-9]{10,12})([DR])")


def name_reference(settlement_id: int, side: str) -> str:
    """Leaves room within SWIFT's 16 characters for a cancellation's letter."""
    return f"CB{settlement_id:010}{side}"


def read_reference(text: str) -> tuple[int, str] | None:
    found = _REFERENCE.fullmatch(text.upper())
    return (int(found[1]), found[2]) if found else None


@dataclass(frozen=True)
class Codes:
    """How the depository knows a security. What is not known here is empty."""

    symbol: str = ""
    isin: str = ""
    security_type: str = ""

    @property
    def emisora(self) -> str:
        return self.symbol.partition(" ")[0]

    @property
    def serie(self) -> str:
        return self.symbol.partition(" ")[2]


@dataclass(frozen=True)
class Order:
    """`cash` is the centavos that the receiving side pays. With no `other_account` the depository is the other side."""

    settlement_id: int
    side: str
    kind: str
    codes: Codes
    account: str
    bic: str
    other_account: str
    titles: int
    cash: int
    traded_on: date
    due_on: date
    is_cancellation: bool = False

    @property
    def reference(self) -> str:
        return name_reference(self.settlement_id, self.side) + ("C" if self.is_cancellation else "")

    @property
    def cancels(self) -> str:
        return name_reference(self.settlement_id, self.side) if self.is_cancellation else ""

    @property
    def message_type(self) -> str:
        """Empty for a fee, which names no security and so has no message."""
        if not self.codes.symbol:
            return ""
        if self.side == RECEIVE:
            return "541" if self.cash else "540"
        return "543" if self.cash else "542"

    def cancel(self) -> "Order":
        return replace(self, is_cancellation=True)


def list_needed_sides(*, titles: int, cash: int, is_redemption: bool) -> set[str]:
    """Returns the sides whose word closes a line: all those that a false confirmation could rob."""
    if titles and not is_redemption:
        return {DELIVER, RECEIVE}
    return {DELIVER if cash >= 0 else RECEIVE}
