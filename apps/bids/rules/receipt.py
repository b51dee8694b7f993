"""The acuse: what a bidder holds to prove that its bids were in, and where in the chain."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from apps.bids.rules import chain
from apps.bids.rules.entry import Offer
from apps.core.signing import Document, instant


class Sealed(NamedTuple):
    offer: Offer
    salt: str
    owner_salt: str
    commitment: str


def seal(offer: Offer, *, bidder: int, salt: str, owner_salt: str) -> Sealed:
    owner = chain.owner_hash(owner_salt=owner_salt, bidder=bidder, client=offer.client)
    return Sealed(offer, salt, owner_salt, chain.commitment(salt=salt, content=chain.content_of(offer), owner=owner))


class Heading(NamedTuple):
    receipt: str
    auction: int
    ticker: str
    terms_hash: str
    rehearsal: bool
    bidder: int
    bidder_name: str
    channel: str


def receipt(
    heading: Heading, bids: Iterable[Sealed], *, first_folio: int, received_at: datetime, previous: str, unit: str
) -> Document:
    """Builds a receipt. It names its unit only if that is not the peso, so that earlier receipts never change."""
    at = instant(received_at)
    rows = []
    for folio, bid in enumerate(bids, first_folio):
        link = chain.link(previous=previous, folio=folio, received_at=at, commitment=bid.commitment)
        secret = {"client": bid.offer.client, "salt": bid.salt, "owner_salt": bid.owner_salt}
        place = {"commitment": bid.commitment, "previous": previous, "link": link}
        rows.append({"folio": folio, "received_at": at, **chain.content_of(bid.offer), **secret, **place})
        previous = link
    named = {} if unit == "MXN" else {"amount_unit": unit}
    return {"format": chain.RECEIPT_FORMAT, "version": chain.VERSION, **heading._asdict(), **named, "bids": rows}
