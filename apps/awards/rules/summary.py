"""An allocation's published figures, as JSON with decimals as strings."""

from decimal import Decimal

from apps.awards.rules.allocation import Allocation

FIGURES = (
    "amount",
    "cutoff",
    "rate",
    "top_up",
    "bid_to_cover",
    "price",
    "accrued",
    "proceeds",
    "top_up_cash",
    "lowest_rate",
    "weighted_rate",
    "filled_at_cutoff",
)


def text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:f}"


def summary(allocation: Allocation) -> dict[str, str | None]:
    return {"status": allocation.status} | {name: text(getattr(allocation, name)) for name in FIGURES}
