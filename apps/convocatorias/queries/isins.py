"""Which note has which ISIN. All the auctions of one note share its ticker and its ISIN."""

from collections.abc import Iterator

from django.db.models import Q, QuerySet

from apps.convocatorias.models import PENDING, Auction, EarlierIssue, State
from apps.convocatorias.queries import auctions
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.participants.models import User

# A void or cancelled auction issues nothing, so the next one may take its ISIN.
_ISSUING = (*PENDING, State.ALLOCATED)


def _list_issuing() -> QuerySet[Auction]:
    return Auction.objects.filter(state__in=_ISSUING, is_rehearsal=False)


def _list_loaded() -> QuerySet[EarlierIssue]:
    """A load that is not confirmed rests on its issuer's word, which keeps nobody else from an ISIN."""
    return EarlierIssue.objects.exclude(note=None)


def find_isin(ticker: str) -> str:
    """Returns the ISIN of the note with this ticker, or "" if none is known."""
    sold = Auction.objects.filter(ticker=ticker).exclude(isin="").values_list("isin", flat=True)
    return sold.first() or _list_loaded().filter(ticker=ticker).values_list("isin", flat=True).first() or ""


def list_of_same_note(auction: Auction) -> QuerySet[Auction]:
    """Returns a published auction with the others that sell its note, and the drafts that would."""
    drafts = Q(state=State.DRAFT, reopens__security__symbol=auction.ticker)
    return Auction.objects.filter(Q(ticker=auction.ticker) | drafts, issuer=auction.issuer_id)


def may_record(user: User, auction: Auction) -> bool:
    is_issuing = auction.state in _ISSUING and not auction.is_rehearsal
    return is_issuing and not auction.isin and auctions.is_party(user, auction)


def find_clashes(isin: str) -> Iterator[Problem]:
    """Says whether a note that has no ISIN yet cannot take this one."""
    if isin and (other := _list_issuing().filter(isin=isin).first() or _list_loaded().filter(isin=isin).first()):
        yield Problem("isin_taken", _("This is the ISIN of %(ticker)s."), "isin", {"ticker": other.ticker})
