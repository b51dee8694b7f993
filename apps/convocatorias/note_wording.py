"""How an auction's note pays, in words and as a calendar."""

from dataclasses import dataclass, replace
from datetime import date

from django.utils.translation import gettext as _

from apps.convocatorias.models import Auction, Pricing
from apps.convocatorias.queries.notes import load_auctioned_note
from apps.core.figures import day, rate
from apps.notes import wording
from apps.notes.rules.periods import Period

# A table takes about five times as long to typeset as plain lines, and every participant is mailed the PDF.
MOST_IN_A_TABLE = 30
_LINE = "{:>7} {:>14} {:>14} {:>6} {:>14} {:>18}"
_LINES_IN_A_BLOCK = 10


@dataclass(frozen=True)
class Description:
    facts: wording.Facts
    headings: list[str]
    rows: list[list[str]]

    @property
    def listing(self) -> list[str]:
        """A long calendar as blocks of plain lines, the first of which is its heading."""
        if len(self.rows) <= MOST_IN_A_TABLE:
            return []
        lines = [_LINE.format(*row) for row in self.rows]
        blocks = [lines[start : start + _LINES_IN_A_BLOCK] for start in range(0, len(lines), _LINES_IN_A_BLOCK)]
        return [_LINE.format(*self.headings), *map("\n".join, blocks)]

    def label_rows(self) -> list[list[tuple[str, str]]]:
        """Pairs each cell with its heading, which a phone shows beside it."""
        return [list(zip(self.headings, row, strict=True)) for row in self.rows]


def describe_note(auction: Auction, as_published: bool = False) -> Description:
    """Describes it on the dates as they stand now, unless `as_published`. A reopening lists only what is to come."""
    note = load_auctioned_note(auction)
    if as_published and auction.terms and not auction.is_reopening:
        issue_date = date.fromisoformat(auction.terms["issue_date"])
        note = replace(note, terms=replace(note.terms, issue_date=issue_date, days=auction.terms["days"]))
    # A call that came later is no part of the convocatoria.
    periods = [period for period in replace(note, calls=()).periods if period.ends > auction.issue_date]
    headings = [_("Period"), _("Starts"), _("Ends"), _("Days"), _("Payment"), f"{_('Principal')} ({auction.currency})"]
    facts = [*wording.list_conventions(note.terms), (_("Winners pay"), _describe_pricing(auction))]
    return Description(facts, headings, [_describe_period(period) for period in periods])


def _describe_period(period: Period) -> list[str]:
    principal = rate(period.principal) if period.principal else ""
    return [str(period.number), day(period.starts), day(period.ends), str(period.days), day(period.paid_on), principal]


def _describe_pricing(auction: Auction) -> str:
    if auction.chosen_pricing == Pricing.BASES:
        return _("The price in the Bases' formula, which treats all interest as paid at maturity.")
    return _("The value of the note's payments, discounted at the winner's rate, with any accrued interest.")
