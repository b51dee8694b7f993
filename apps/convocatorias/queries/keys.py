"""What the depository and the price vendors know a note by."""

from collections.abc import Iterable
from typing import NamedTuple

from apps.convocatorias.models import Auction, EarlierIssue, State
from apps.convocatorias.rules.terms import choose_security_type
from apps.custody.models import Cebur


class NoteKey(NamedTuple):
    """Its tipo de valor, emisora and serie, and its ISIN or "" while it has none."""

    security_type: str
    issuer: str
    series: str
    isin: str


def find_keys(notes: Iterable[Cebur]) -> dict[int, NoteKey]:
    """Returns them by security. Each note comes with its `security` loaded."""
    by_ticker = {note.security.symbol: note for note in notes}
    issues = Auction.objects.filter(ticker__in=by_ticker, reopens=None, state=State.ALLOCATED)
    issued = {ticker: rest for ticker, *rest in issues.values_list("ticker", "security_type", "isin")}
    loaded = dict(EarlierIssue.objects.filter(ticker__in=by_ticker).values_list("ticker", "isin"))
    # A loaded note may get its ISIN from a reopening.
    reopenings = Auction.objects.filter(ticker__in=loaded, state=State.ALLOCATED).exclude(isin="")
    loaded |= dict(reopenings.values_list("ticker", "isin"))
    keys = {}
    for ticker, note in by_ticker.items():
        security_type, isin = issued.get(ticker) or (choose_security_type(note.terms), loaded.get(ticker, ""))
        issuer, _space, series = ticker.partition(" ")
        keys[note.pk] = NoteKey(security_type, issuer, series, isin)
    return keys
