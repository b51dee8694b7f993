"""What the engine is told. As JSON Lines these are the input of `cebur replay`, and the journal."""

from typing import Any, Literal

from msgspec import UNSET, Struct, UnsetType

from apps.exchange.engine.parameters import Count, Figure

# Of the matching rules. A journal starts on the first, and says with an `upgrade` where each later one took over.
FIRST_VERSION = 1
STRICT_MIDPOINT = 2
VERSION = STRICT_MIDPOINT

Id = str | int
OrderType = Literal[
    "limit",
    "market",
    "market_protected",
    "market_to_limit",
    "best_limit",
    "midpoint",
    "at_close",
    "day_average",
    "after_close",
    "dynamic_short",
]
ShortFor = Literal["own", "client", "hedge", "market_maker"]
Stage = Literal["preopen", "continuous", "after_close", "closed"]


class Base(Struct, tag_field="cmd", kw_only=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    at: str | None = None
    symbol: str | None = None


class List(Base, tag="list"):
    reference: Figure
    static_pct: Figure | UnsetType | None = UNSET
    dynamic_pct: Figure | UnsetType | None = UNSET
    parameters: dict[str, Any] | None = None


class Configure(Base, tag="configure"):
    """Replaces all of an instrument's parameters."""

    parameters: dict[str, Any]


class Ranges(Base, tag="ranges"):
    """Gives the ranges as distances below and above, in place of the percentages.

    They are measured from `centre` until a trade of the day moves them.
    """

    centre: Figure | None = None
    static: tuple[Figure, Figure] | None = None
    dynamic: tuple[Figure, Figure] | None = None


class Member(Base, tag="member"):
    member: Id
    short_sales: bool


class Phase(Base, tag="phase"):
    phase: Literal["preopen", "auction", "continuous", "suspended", "after_close", "closed"]


class Resume(Base, tag="resume"):
    """Lifts a suspension, by auction if the session is on."""


class Freeze(Base, tag="freeze"):
    """Suspends an instrument without running any rule. The runner sends it when a timer makes the engine raise."""


class Session(Base, tag="session"):
    """The schedule's step, for every instrument. Given the times, the engine closes by its own clock."""

    stage: Stage
    closes_at: str | None = None
    ends_at: str | None = None


class Tick(Base, tag="tick"):
    """Only moves the clock."""


class Enter(Base, tag="order"):
    """Enters a new order."""

    id: Id
    side: Literal["buy", "sell"]
    qty: int
    price: Figure | None = None
    type: OrderType = "limit"
    member: Id | None = None
    tif: Literal["day", "ioc", "fok"] = "day"
    until: str | None = None
    peak: int | None = None
    min_qty: int | None = None
    short: bool = False
    short_for: ShortFor | None = None
    limit: Figure | None = None
    mode: Literal["active", "passive", "opposite"] | None = None


class Amend(Base, tag="amend"):
    """`qty` is the new open quantity, or `less` how much to take away, or if negative to add.

    An `until` of null makes it a day order. A `short_for` makes it short, as in an order.
    It is refused if the order no longer has the figures in `seen`.
    """

    id: Id
    price: Figure | None = None
    qty: int | None = None
    limit: Figure | None = None
    until: str | UnsetType | None = UNSET
    short: bool | None = None
    min_qty: int | None = None
    less: int | None = None
    short_for: ShortFor | None = None
    seen: dict[str, str | int | None] | None = None


class Cancel(Base, tag="cancel"):
    id: Id


class Adjust(Base, tag="adjust"):
    """`price` is a subscription's, or the value per share that is paid out. `base` replaces the last price."""

    kind: str
    old: int | None = None
    new: int | None = None
    price: Figure | None = None
    value: Figure | None = None
    base: Figure | None = None


class Cross(Base, tag="cross"):
    """`member` is on both sides, unless there is another `seller`. `within_pct` bounds it around the last price."""

    id: Id
    qty: int
    price: Figure
    kind: Literal["cross", "block", "exception", "registration"] = "cross"
    member: Id | None = None
    seller: Id | None = None
    within_pct: Figure | None = None


class Call(Base, tag="call"):
    seconds: Count


class Void(Base, tag="void"):
    """Ends the auction in progress without a trade."""


class Purge(Base, tag="purge"):
    """The exchange cancels the orders that match all that is given, locked or not."""

    id: Id | None = None
    member: Id | None = None


class Ban(Base, tag="ban"):
    """Short sales were banned on another venue."""


class Delist(Base, tag="delist"):
    pass


class Bust(Base, tag="bust"):
    """A trade was cancelled. `last` is the latest price that stands, among the trades up to number `as_of`."""

    number: int
    qty: int
    price: Figure
    traded_at: str
    sets_price: bool = False
    is_auction: bool = False
    as_of: int = 0
    last: Figure | None = None
    last_number: int = 0


class Carry(Base, tag="carry"):
    price: Figure
    closed_at: str


class Book(Base, tag="book"):
    pass


class Upgrade(Base, tag="upgrade"):
    """What follows runs by this version of the matching rules."""

    version: int


class Restore(Base, tag="restore"):
    """Starts from a snapshot, as an exported journal does."""

    snapshot: dict[str, Any]


Command = (
    Enter
    | Cancel
    | Amend
    | Tick
    | List
    | Configure
    | Ranges
    | Member
    | Phase
    | Resume
    | Freeze
    | Session
    | Adjust
    | Cross
    | Call
    | Void
    | Purge
    | Ban
    | Delist
    | Bust
    | Carry
    | Book
    | Upgrade
    | Restore
)
