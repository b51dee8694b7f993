"""The prices that the capture screen shows."""

from decimal import Decimal

from apps.core.money import scaled
from apps.custody.models import Security
from apps.orders.queries import clients, firm
from apps.orders.rules import costs
from apps.participants.models import User
from apps.routing.queries.markets import Market, Markets

MOST_QUOTES = 15


def quotes(user: User) -> list[tuple[Security, Market]]:
    markets, shown = Markets(user.organisation_id), list(clients.tradable(user).exclude(kind="cebur")[:MOST_QUOTES])
    markets.load([one.id for one in shown])
    return [(one, markets.of(one.id)) for one in shown if markets.of(one.id)]


def band(user: User, symbol: str) -> dict[str, Decimal]:
    """The `last` price and, if the firm has a band, the `low` and `high` that it takes. Empty for an unknown symbol."""
    security = clients.tradable(user).filter(symbol=symbol).first() if symbol.isprintable() else None
    if not (market := security and Markets(user.organisation_id).of(security.id)):
        return {}
    pct, ends = firm.brokerage(user).band_pct, {"low": -1, "high": 1}
    edges = {name: costs.moved(market.last, sign * pct, sign, market.main.rules) for name, sign in ends.items() if pct}
    return {"last": market.last} | {name: scaled(edge, 4) for name, edge in edges.items()}
