"""All that is said of a set of valid bids before it goes, on any channel."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.bids.rules import entry, guards
from apps.bids.rules.entry import EntryTerms, Offer
from apps.bids.rules.guards import Assent, Doubt, Market
from apps.core.refusals import Problem, refuse_any


@dataclass(frozen=True)
class Review:
    offers: Sequence[Offer]
    terms: EntryTerms
    market: Market | None
    # What the participant's earlier bids ask for, and the folio of one identical to each of these.
    titles_before: int
    twin_folios: Sequence[int | None]

    def list_doubts(self) -> list[Doubt]:
        return guards.list_doubts(self.offers, self.terms, self.market, titles_before=self.titles_before)

    def warn_of_each(self) -> list[list[Problem]]:
        first_rows: dict[Offer, int] = {}
        found = []
        for row, (offer, twin_folio) in enumerate(zip(self.offers, self.twin_folios, strict=True), 1):
            first_row = first_rows.setdefault(offer, row)
            twin_row = None if first_row == row else first_row
            doubt = guards.doubt_rate(offer.rate, self.terms, self.market)
            soft = entry.warnings(offer, self.terms, twin_folio=twin_folio, twin_row=twin_row)
            found.append([doubt, *soft] if doubt else list(soft))
        return found

    def list_warnings(self) -> list[Problem]:
        """Returns the warnings of the whole set. Each names its bid, as an API's error does."""
        found = [warning.under(f"bids.{row}") for row, own in enumerate(self.warn_of_each()) for warning in own]
        oversized = guards.doubt_size(self.offers, self.terms, titles_before=self.titles_before)
        return [*found, oversized] if oversized else found

    def check_assent(self, assent: Assent) -> None:
        if assent.retyped is not None:
            refuse_any(guards.check_retyped(self.list_doubts(), assent.retyped, self.terms.unit))
        elif not assent.is_confirmed:
            refuse_any(guards.check_unconfirmed(self.offers, self.terms, self.market))
