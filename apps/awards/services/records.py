"""Seals a decided auction's record, from the rows as they are stored. It recomputes nothing."""

import json

from apps.awards.models import Award, Record, Result
from apps.awards.queries import results
from apps.awards.rules import record as formats
from apps.awards.rules.allocation import Share
from apps.awards.rules.summary import text
from apps.bids.models import Bid, Strike
from apps.bids.queries import bids
from apps.bids.rules import chain
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.core import keys
from apps.core.money import units
from apps.core.signing import Document, instant
from apps.core.sweeps import each
from apps.participants.models import User


def record_for(user: User, auction: Auction) -> Document:
    """Sealed on first use, if the worker has not yet."""
    results.decided(auction)
    if not user.is_bidder:
        bids.look_at_book(user, auction)
    scope = _bidders_scope(auction) if user.is_bidder else formats.WHOLE
    if not auction.records.exists():
        seal(auction.id)
    return json.loads(auction.records.get(scope=scope).text)


def sweep() -> None:
    each(Result.objects.filter(auction__records=None).values_list("auction_id", flat=True), seal)


def seal(auction_id: int) -> None:
    result = Result.objects.select_related("auction").get(auction_id=auction_id)
    whole = _whole(result)
    copies = [
        Record(auction_id=auction_id, scope=scope, text=json.dumps(keys.sign(formats.narrowed(whole, scope))))
        for scope in (formats.WHOLE, _bidders_scope(result.auction))
    ]
    Record.objects.bulk_create(copies, ignore_conflicts=True)


def _bidders_scope(auction: Auction) -> str:
    return formats.DISCLOSED if auction.discloses_book else formats.CHAIN


def _whole(result: Result) -> Document:
    auction = result.auction
    links, book = _chain_and_book(auction)
    struck = (
        Strike.objects.filter(bid__auction=auction).order_by("bid__folio").values_list("bid__folio", "at", "reason")
    )
    awards = Award.objects.filter(bid__auction=auction).values_list("bid__folio", "titles", "price", "cash")
    places = auction.price_decimals
    record = {
        "format": formats.FORMAT,
        "version": formats.VERSION,
        "scope": formats.WHOLE,
        "terms": auction.terms,
        "terms_hash": auction.terms_hash,
        "suspensions": [
            {name: instant(getattr(moved, name)) for name in ("at", "opens_at", "closes_at")}
            | {name: str(getattr(moved, name)) for name in ("issue_date", "settlement_date")}
            for moved in auction.suspensions.order_by("round")
        ],
        "decision": {
            "ending": result.ending,
            "at": instant(result.decided_at),
            "amount": text(result.chosen_amount),
            "cutoff": text(result.chosen_cutoff),
            "top_up": result.top_up_offered,
            "reference_rate": text(result.reference_rate),
            "reference_day": str(result.reference_day) if result.reference_day else None,
        },
        "result": result.figures,
        "linked": [
            {"ticker": other.ticker, "amount": text(other.issued)}
            for other in auctions.group(auction)
            if other != auction
        ],
        "chain": links,
        "head": links[-1]["link"] if links else auction.terms_hash,
        "book": book,
        "struck": [{"folio": folio, "at": instant(at), "reason": reason} for folio, at, reason in struck],
        "awards": formats.awards_of(Share(f, t, round(price, places), units(cash, 2)) for f, t, price, cash in awards),
    }
    return record | {"book_digest": formats.book_digest(record)}


def _chain_and_book(auction: Auction) -> tuple[list[Document], list[Document]]:
    names = ("folio", "received_at", "commitment", "link", "salt", "owner_salt", "organisation_id", *Offer._fields)
    links, book = [], []
    for bid in Bid.objects.filter(auction=auction).order_by("folio").values(*names):
        place = {"folio": bid["folio"], "received_at": instant(bid["received_at"])}
        links.append(place | {"commitment": bid["commitment"], "link": bid["link"]})
        content = chain.content_of(Offer(bid["titles"], bid["percent"], bid["rate_bp"]))
        owner = chain.owner_hash(owner_salt=bid["owner_salt"], bidder=bid["organisation_id"], client=bid["client"])
        book.append({"folio": bid["folio"], **content, "salt": bid["salt"], "owner": owner})
    return links, book
