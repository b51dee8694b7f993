"""The codes and the face by which the depository knows each security."""

from collections.abc import Iterable

from apps.convocatorias.models import Auction, EarlierIssue, State
from apps.convocatorias.rules.terms import choose_security_type
from apps.custody.models import Cebur, Security
from apps.depository.rules.messages import Quantity
from apps.depository.rules.orders import Codes


class Catalogue:
    """Reads what it needs of some securities, in the same queries however many they are."""

    def __init__(self, securities: Iterable[Security | None]) -> None:
        symbols = {security.id: security.symbol for security in securities if security}
        self._notes = Cebur.objects.in_bulk(symbols)
        tickers = [symbols[note_id] for note_id in self._notes]
        loaded = EarlierIssue.objects.filter(ticker__in=tickers).exclude(note=None)
        isins = dict(loaded.values_list("ticker", "isin"))
        types = {symbols[pk]: choose_security_type(note.terms) for pk, note in self._notes.items()}
        sold = Auction.objects.filter(ticker__in=tickers, state=State.ALLOCATED, is_rehearsal=False)
        for ticker, isin, security_type in sold.order_by("-id").values_list("ticker", "isin", "security_type"):
            isins[ticker] = isin or isins.get(ticker, "")
            types[ticker] = security_type
        self.codes = {pk: Codes(symbol, isins.get(symbol, ""), types.get(symbol, "")) for pk, symbol in symbols.items()}

    def find_codes(self, security_id: int | None) -> Codes:
        return self.codes[security_id] if security_id else Codes()

    def count_titles(self, security_id: int | None, quantity: Quantity) -> int | None:
        """Returns None unless it is whole titles. A face amount is of a note's original face."""
        note = self._notes.get(security_id)
        if quantity.is_face and not note:
            return None
        titles, rest = divmod(quantity.figure, note.terms.face_value if note and quantity.is_face else 1)
        return None if rest else int(titles)
