"""The hashes that seal a bid and chain it to the one before. docs/verification.md gives the format."""

import hashlib
from typing import TypedDict

from apps.bids.rules.entry import Offer
from apps.core.signing import digest

RECEIPT_FORMAT = "cebur-receipt"
VERSION = 1


class Content(TypedDict):
    amount: str | None
    percent: int | None
    rate: str


def content_of(offer: Offer) -> Content:
    return {"amount": str(offer.amount) if offer.titles else None, "percent": offer.percent, "rate": offer.quote}


def owner_hash(*, owner_salt: str, bidder: int, client: str) -> str:
    """Hashes a bid's owner.

    It is salted apart from the content, so that a record can open the figures and still hide the name.
    """
    return digest(["cebur-owner-1", owner_salt, bidder, client])


def commitment(*, salt: str, content: Content, owner: str) -> str:
    return digest(["cebur-bid-1", salt, content["amount"], content["percent"], content["rate"], owner])


def link(*, previous: str, folio: int, received_at: str, commitment: str) -> str:
    """Returns the chain's next link. The database computes the same under the auction's lock, in `take_bids`."""
    return hashlib.sha256(f"{previous}|{folio}|{received_at}|{commitment}".encode()).hexdigest()
