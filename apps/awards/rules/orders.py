"""What an order in a book means, and how it is sealed. `apps.books` and `cebur verify` both go by this."""

from collections.abc import Iterable, Sequence

from apps.core.money import face_of, scaled
from apps.core.signing import Document, digest

TERMS_FORMAT = "cebur-book-terms"
RECORD_FORMAT = "cebur-book-record"
RECEIPT_FORMAT = "cebur-book-receipt"
VERSION = 1
# What a version's commitment covers, in this order.
SEALED = ("salt", "order", "order_version", "tranche", "investor", "guidance", "steps")

Step = tuple[int, int | None]
"""Titles, and the least rate that they accept in basis points. With None they take whatever rate is set."""


def demand_at(steps: Iterable[Step], rate_bp: int) -> int:
    """Steps add up: at a rate, an order wants all those that ask for that rate or less."""
    return sum(titles for titles, least in steps if least is None or least <= rate_bp)


def is_above_pro_rata(titles: int, *, demand: int, issued: int, all_demand: int) -> bool:
    """Rounding a share up to a whole title is no favour."""
    return (titles - 1) * all_demand >= demand * issued and titles > 0


def spell_steps(steps: Sequence[Step]) -> list[Document]:
    return [
        {"amount": str(face_of(titles)), "rate": None if least is None else str(scaled(least, 2))}
        for titles, least in steps
    ]


def commitment(version: Document) -> str:
    return digest(["cebur-order-1", *(version[name] for name in SEALED)])
