"""Where a settlement is made: on the ledger, or outside."""

from typing import NamedTuple


class Party(NamedTuple):
    organisation_id: int | None
    is_contract: bool
    settles_outside: bool


def is_outside(seller: Party, buyer: Party) -> bool:
    """Says whether its cash moves outside. What a brokerage and its own clients owe each other never does."""
    if seller.organisation_id == buyer.organisation_id and (seller.is_contract or buyer.is_contract):
        return False
    return seller.settles_outside or buyer.settles_outside


def is_at_depository(seller: Party, buyer: Party) -> bool:
    """An organisation has one account there, so the depository has nothing to move between two of its own."""
    return is_outside(seller, buyer) and seller.organisation_id != buyer.organisation_id
