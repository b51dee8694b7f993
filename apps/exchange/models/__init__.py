from apps.custody.models import Kind
from apps.exchange.models.journal import Batch, Inbox, Rejection, SetAside, Snapshot
from apps.exchange.models.specials import Average, Special, SpecialKind, SpecialState
from apps.exchange.models.supervision import Certificate, Flag, FlagKind, Halt, Scope, SpecialHours, Suspension
from apps.exchange.models.trading import (
    WORKING,
    Cancellation,
    Close,
    Minute,
    Order,
    OrderType,
    Quote,
    Side,
    Status,
    Trade,
    TradeKind,
)
from apps.exchange.models.venues import Listing, Membership, Partition, Venue

__all__ = [
    "WORKING",
    "Average",
    "Batch",
    "Cancellation",
    "Certificate",
    "Close",
    "Flag",
    "FlagKind",
    "Halt",
    "Inbox",
    "Kind",
    "Listing",
    "Membership",
    "Minute",
    "Order",
    "OrderType",
    "Partition",
    "Quote",
    "Rejection",
    "Scope",
    "SetAside",
    "Side",
    "Snapshot",
    "Special",
    "SpecialHours",
    "SpecialKind",
    "SpecialState",
    "Status",
    "Suspension",
    "Trade",
    "TradeKind",
    "Venue",
]
