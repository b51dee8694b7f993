"""The prices that the capture screen shows."""

from collections.abc import Collection
from decimal import Decimal

from django.db.models import Case, When

from apps.core.money import scaled
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.exchange.models import Listing
from apps.orders.queries import clients, firm
from apps.orders.rules import costs
from apps.participants.models import User
from apps.routing.queries.markets import Market, Markets

MOST_QUOTES = 15


def quotes(user: User, held: Collection[int]) -> list[tuple[Security, Market]]:
    """Only so many shares, and those `held` come first."""
    shares = clients.tradable(user).exclude(kind="cebur").order_by(Case(When(id__in=held, then=0), default=1), "symbol")
    markets = Markets(user.organisation_id)
    shown = list(shares[:MOST_QUOTES])
    markets.load([one.id for one in shown])
    return [(one, markets.of(one.id)) for one in shown if markets.of(one.id)]


def find_listing(user: User, symbol: str, attr: str) -> Listing:
    """Returns the listing whose prices the firm goes by. Its refusal names the field `attr`."""
    security = clients.tradable(user).filter(symbol=symbol).first()
    if market := security and Markets(user.organisation_id).of(security.id):
        return market.main.listing
    raise Refusal("unknown_symbol", _("The firm cannot trade an instrument of this name."), attr=attr)


def band(user: User, symbol: str) -> dict[str, Decimal]:
    """The `last` price, any `bid` and `ask`, and the `low` and `high` of the firm's band. Empty if it is unknown."""
    security = clients.tradable(user).filter(symbol=symbol).first() if symbol.isprintable() else None
    if not (market := security and Markets(user.organisation_id).of(security.id)):
        return {}
    pct = firm.brokerage(user).band_pct
    ends = {"low": -1, "high": 1}
    edges = {name: costs.moved(market.last, sign * pct, sign, market.main.rules) for name, sign in ends.items() if pct}
    quoted = {name: price for name, price in (("bid", market.bid), ("ask", market.ask)) if price}
    return {"last": market.last} | quoted | {name: scaled(edge, 4) for name, edge in edges.items()}
