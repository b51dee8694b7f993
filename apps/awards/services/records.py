"""Seals a decided auction's record, from the rows as they are stored. It recomputes nothing.

Only the worker and the offline checks seal. The web reads what they stored, through `queries.records`.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db import transaction

from apps.awards.models import Record, Result, Trim
from apps.awards.queries import disclosure
from apps.awards.queries.records import bidders_scope, describe_suspension
from apps.awards.rules import record as formats
from apps.awards.rules import record_text
from apps.awards.rules.allocation import Share
from apps.awards.rules.record_text import Rows
from apps.awards.rules.summary import text
from apps.bids.models import Bid, Strike
from apps.bids.rules import chain
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction, Placing
from apps.convocatorias.queries import auctions
from apps.core import keys
from apps.core.money import units
from apps.core.signing import Document, instant
from apps.core.sweeps import each

BIDS_PER_BATCH = 2000
PIECE_BYTES = 2**19

_BID_COLUMNS = ("folio", "received_at", "commitment", "link", "salt", "owner_salt", "organisation_id", *Offer._fields)
_AWARD_COLUMNS = ("award__titles", "award__price", "award__cash")


class _Lists(NamedTuple):
    """The parts of a record that grow with the book. `head` is the chain's last link."""

    chain: Rows
    book: Rows
    awards: Rows
    head: str


def sweep() -> None:
    unsealed = Result.objects.filter(auction__records=None, auction__method=Placing.AUCTION).order_by("bids")
    each(unsealed.values_list("auction_id", flat=True), seal)


@transaction.atomic
def seal(auction_id: int) -> None:
    """Signs and stores both copies, unless they exist or another worker is at it."""
    result = Result.objects.select_for_update(skip_locked=True).filter(auction_id=auction_id).first()
    if result is None or Record.objects.filter(auction_id=auction_id).exists():
        return
    whole = _build_whole(result)
    _store(auction_id, whole)
    _store(auction_id, copy_for_bidders(whole, result))


def copy_for_bidders(whole: Document, result: Result) -> Document:
    scope = bidders_scope(result.auction)
    narrowed = formats.narrowed(whole, scope)
    if scope == formats.DISCLOSED:
        return narrowed
    shown = disclosure.narrow_result(result)
    terms = result.auction.terms
    versions = formats.BRIEF_VERSIONS if shown.is_brief else formats.VERSIONS
    figures = formats.state_figures(shown.figures, terms)
    return narrowed | {"version": versions[terms["version"]], "decision": _describe_decision(shown), "result": figures}


def _store(auction_id: int, document: Document) -> None:
    body = keys.name_signer(document)
    signed = body | {"signature": keys.sign_message(record_text.spell_for_signing(body))}
    pieces = record_text.spell_in_pieces(signed, PIECE_BYTES)
    record = Record.objects.create(auction_id=auction_id, scope=document["scope"], text=next(pieces))
    for number, piece in enumerate(pieces, 1):
        record.pieces.create(number=number, text=piece)


def _build_whole(result: Result) -> Document:
    auction = result.auction
    lists = _build_lists(auction)
    strikes = Strike.objects.filter(bid__auction=auction).order_by("bid__folio")
    struck = strikes.values_list("bid__folio", "at", "reason")
    extensions = [
        {"round": one.round, "at": instant(one.at), "closes_at": instant(one.closes_at), "reason": one.reason}
        for one in auction.extensions.order_by("id")
    ]
    record = {
        "format": formats.FORMAT,
        "version": formats.VERSIONS[auction.terms["version"]],
        "scope": formats.WHOLE,
        "terms": auction.terms,
        "terms_hash": auction.terms_hash,
        "suspensions": [describe_suspension(moved) for moved in auction.suspensions.order_by("round")],
        **({"extensions": extensions} if extensions else {}),
        "decision": _describe_decision(result),
        **({"conditions": result.conditions} if result.conditions else {}),
        "result": formats.state_figures(result.figures, auction.terms),
        "linked": [
            {"ticker": other.ticker, "amount": text(other.issued_in_pesos)}
            for other in auctions.group(auction)
            if other != auction
        ],
        "chain": lists.chain,
        "head": lists.head,
        "book": lists.book,
        "struck": [{"folio": folio, "at": instant(at), "reason": reason} for folio, at, reason in struck],
        "awards": lists.awards,
        **(_describe_caps(auction) if auction.cap_percent else {}),
    }
    return record | {"book_digest": formats.book_digest(record)}


def _describe_caps(auction: Auction) -> Document:
    """`firms` has a number for each folio's firm. They are given in order of first bid, and so name nobody."""
    owners = Bid.objects.filter(auction=auction).order_by("folio").values_list("organisation_id", flat=True)
    numbers: dict[int, int] = {}
    trimmed = Rows()
    trimmed.extend(
        formats.trimmed_of(dict(Trim.objects.filter(bid__auction=auction).values_list("bid__folio", "titles")))
    )
    return {"trimmed": trimmed, "firms": [numbers.setdefault(owner, len(numbers) + 1) for owner in owners]}


def _describe_decision(result: Result) -> Document:
    return {
        "ending": result.ending,
        "at": instant(result.decided_at),
        "amount": text(result.chosen_amount),
        "cutoff": text(result.chosen_cutoff),
        "top_up": result.top_up_offered,
        "reference_rate": text(result.reference_rate),
        "reference_day": str(result.reference_day) if result.reference_day else None,
        "reference_entered": result.reference_entered,
    }


def _build_lists(auction: Auction) -> _Lists:
    links = Rows()
    book = Rows()
    awards = Rows()
    head = auction.terms_hash
    for batch in _read_bids(auction):
        links.extend(_describe_link(bid) for bid in batch)
        book.extend(_describe_bid(bid) for bid in batch)
        shares = [_share_of(bid, auction.price_decimals) for bid in batch if bid["award__titles"]]
        awards.extend(formats.awards_of(shares))
        head = batch[-1]["link"]
    return _Lists(links, book, awards, head)


def _read_bids(auction: Auction) -> Iterator[list[dict[str, Any]]]:
    """Yields the bids in batches, by folio. The steady queries also keep the transaction from idling out."""
    rows = Bid.objects.filter(auction=auction).order_by("folio").values(*_BID_COLUMNS, *_AWARD_COLUMNS)
    first = 1
    while batch := list(rows.filter(folio__range=(first, first + BIDS_PER_BATCH - 1))):
        yield batch
        first += BIDS_PER_BATCH


def _describe_link(bid: dict[str, Any]) -> Document:
    received_at = instant(bid["received_at"])
    return {"folio": bid["folio"], "received_at": received_at, "commitment": bid["commitment"], "link": bid["link"]}


def _describe_bid(bid: dict[str, Any]) -> Document:
    content = chain.content_of(Offer(bid["titles"], bid["percent"], bid["rate_bp"]))
    owner = chain.owner_hash(owner_salt=bid["owner_salt"], bidder=bid["organisation_id"], client=bid["client"])
    return {"folio": bid["folio"], **content, "salt": bid["salt"], "owner": owner}


def _share_of(bid: dict[str, Any], price_decimals: int) -> Share:
    price = round(bid["award__price"], price_decimals)
    return Share(bid["folio"], bid["award__titles"], price, units(bid["award__cash"], 2))
