"""An order as its FIX session knows it. Each change returns the report that tells of it."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from apps.core.money import divide_half_up, units
from apps.core.refusals import Refusal
from apps.exchange.rules.tickets import Ticket
from apps.fix.rules import rejects, tags
from apps.fix.rules.wire import Fields, Message, Reply, time_text

# OrdStatus, and ExecType where the two share a letter.
NEW = "0"
PARTLY_FILLED = "1"
FILLED = "2"
CANCELLED = "4"
REJECTED = "8"
PENDING_NEW = "A"
EXPIRED = "C"
PENDING_CANCEL = "6"
PENDING_REPLACE = "E"
# ExecType only.
REPLACED = "5"
RESTATED = "D"
TRADE = "F"
TRADE_CANCEL = "H"
STATUS = "I"
_OTHER_REASON = 99


def decimal_text(value: Decimal | None) -> str | None:
    if value is None:
        return None
    whole, _point, decimals = f"{value:f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


class Request(Struct, omit_defaults=True):
    """A cancel, or with `terms` a replace, that waits for its answer. `command` is how the answer is recognised."""

    name: str
    command: int
    terms: Ticket | None = None


class ReportedOrder(Struct, kw_only=True, omit_defaults=True):
    """`id` is the exchange's order or the broker's instruction, and `name` its current ClOrdID."""

    id: int
    name: str
    symbol: str
    terms: Ticket
    side: str
    type: str
    leaves: int
    account: str = ""
    destination: str = ""
    status: str = PENDING_NEW
    folio: int | None = None
    filled: int = 0
    # In ten-thousandths of a peso.
    value: int = 0
    reports: int = 0
    requests: list[Request] = []
    cancelled_trades: list[int] = []
    # The titles of those trades, and for a client the last of its fills that it was told of.
    voided: int = 0
    last_fill: int = 0

    @classmethod
    def of(cls, message: Message, terms: Ticket, order_id: int) -> "ReportedOrder":
        return cls(
            id=order_id,
            name=message[tags.CL_ORD_ID],
            symbol=message[tags.SYMBOL],
            terms=terms,
            side=message[tags.SIDE],
            type=message[tags.ORD_TYPE],
            leaves=terms.qty,
            account=message[tags.ACCOUNT],
            destination=message[tags.EX_DESTINATION],
        )

    @property
    def is_working(self) -> bool:
        return self.status in (PENDING_NEW, NEW, PARTLY_FILLED)

    @property
    def shown_status(self) -> str:
        if self.is_working and self.requests:
            return PENDING_REPLACE if self.requests[-1].terms else PENDING_CANCEL
        return self.status

    def received(self, at: datetime) -> Reply:
        return self._report(PENDING_NEW, at)

    def accepted(self, at: datetime, folio: int | None) -> Reply:
        self.status = NEW
        self.folio = folio
        return self._report(NEW, at)

    def rejected(self, at: datetime, refusal: Refusal) -> Reply:
        self.status = REJECTED
        self.leaves = 0
        return self._report(REJECTED, at, rejects.why_not_entered(refusal))

    def traded(self, at: datetime, trade: int, qty: int, price: Decimal, venue: str) -> Reply:
        self.filled += qty
        self.value += qty * units(price, 4)
        if self.filled > self.terms.qty:
            # It traded before a reduction that the client has already been told of.
            self.terms = replace(self.terms, qty=self.filled)
        if self.is_working:
            self.leaves = max(0, self.leaves - qty)
            self.status = PARTLY_FILLED if self.leaves else FILLED
        return self._report(TRADE, at, _fill(qty, price, venue), exec_id=f"{self.id}-T{trade}")

    def trade_cancelled(self, at: datetime, trade: int, qty: int, price: Decimal, venue: str) -> Reply:
        """Its titles do not come back, so an order that still works shrinks by them."""
        self.filled -= qty
        self.value -= qty * units(price, 4)
        self.cancelled_trades.append(trade)
        self.voided += qty
        if self.is_working:
            self.terms = replace(self.terms, qty=self.filled + self.leaves)
            self.status = PARTLY_FILLED if self.filled else NEW
        elif self.status == FILLED:
            self.status = CANCELLED
        return self._report(TRADE_CANCEL, at, [(tags.EXEC_REF_ID, f"{self.id}-T{trade}"), *_fill(qty, price, venue)])

    def asked(self, at: datetime, request: Request) -> Reply:
        self.requests.append(request)
        return self._report(self.shown_status, at, names=(request.name, self.name))

    def request_refused(self, at: datetime, request: Request, refusal: Refusal) -> Reply:
        self.requests.remove(request)
        names = (request.name, self.name)
        return rejects.cancel_reject(at, names, bool(request.terms), refusal, self.id, self.shown_status)

    def changed(self, at: datetime, terms: Ticket, leaves: int, request: Request | None) -> Reply:
        """With no `request`, somebody changed it by another way, such as the screen."""
        self.terms = replace(terms, qty=self.filled + leaves)
        self.leaves = leaves
        if self.terms.side == "sell" and self.terms.short != (self.side != "2"):
            self.side = "5" if self.terms.short else "2"
        if request is None:
            return self._report(RESTATED, at, [(tags.RESTATEMENT_REASON, _OTHER_REASON)])
        return self._report(REPLACED, at, names=self._grant(request))

    def ended(self, at: datetime, status: str, why: str, request: Request | None = None) -> Reply:
        self.status = status
        self.leaves = 0
        return self._report(status, at, [(tags.TEXT, why)], names=self._grant(request) if request else None)

    def described(self, at: datetime, asked_as: Message) -> Reply:
        return self._report(STATUS, at, [(tags.ORD_STATUS_REQ_ID, asked_as[tags.ORD_STATUS_REQ_ID])], exec_id="0")

    def _grant(self, request: Request) -> tuple[str, str]:
        self.requests.remove(request)
        earlier = self.name
        self.name = request.name
        return self.name, earlier

    def _report(
        self, kind: str, at: datetime, more: Fields = (), *, names: tuple[str, str] | None = None, exec_id: str = ""
    ) -> Reply:
        self.reports += 1
        name, earlier = names or (self.name, "")
        average = Decimal(divide_half_up(100 * self.value, self.filled)).scaleb(-6) if self.filled else Decimal(0)
        body = [
            (tags.ORDER_ID, self.id),
            (tags.SECONDARY_ORDER_ID, self.folio),
            (tags.CL_ORD_ID, name),
            (tags.ORIG_CL_ORD_ID, earlier),
            (tags.EXEC_ID, exec_id or f"{self.id}-{self.reports}"),
            (tags.EXEC_TYPE, kind),
            (tags.ORD_STATUS, self.shown_status),
            (tags.ACCOUNT, self.account),
            (tags.SYMBOL, self.symbol),
            (tags.SIDE, self.side),
            (tags.ORDER_QTY, self.terms.qty),
            (tags.ORD_TYPE, self.type),
            (tags.PRICE, decimal_text(self.terms.price)),
            (tags.EXPIRE_TIME, self.terms.until and time_text(self.terms.until)),
            (tags.LEAVES_QTY, self.leaves),
            (tags.CUM_QTY, self.filled),
            (tags.AVG_PX, decimal_text(average)),
            (tags.TRANSACT_TIME, time_text(at)),
            *more,
        ]
        return Reply(tags.EXECUTION_REPORT, body)


def _fill(qty: int, price: Decimal, venue: str) -> Fields:
    return [(tags.LAST_QTY, qty), (tags.LAST_PX, decimal_text(price)), (tags.LAST_MKT, venue)]
