"""Tickers and issue numbers: those that are known, those that a draft may ask for, and the next ones."""

import re
from collections.abc import Collection, Iterator

from apps.convocatorias.models import Auction, EarlierIssue, State
from apps.convocatorias.rules.terms import ticker
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.custody.services.securities import NOTE_SERIES
from apps.participants.models import Organisation

LARGEST_ISSUE_NUMBER = 999_999
_SEQUENCES = 999


def list_known_tickers(issuer: Organisation, *, but_for: Collection[str] = ()) -> set[str]:
    """Returns those of its auctions, of its securities and of the notes that it has asked to load, `but_for` some."""
    start = f"{issuer.code} "
    asked = EarlierIssue.objects.filter(ticker__startswith=start).exclude(ticker__in=but_for)
    return {
        *Auction.objects.filter(ticker__startswith=start).values_list("ticker", flat=True),
        *Security.objects.filter(symbol__startswith=start).values_list("symbol", flat=True),
        *asked.values_list("ticker", flat=True),
    }


def list_known_numbers(programme_id: int) -> set[int]:
    published = Auction.objects.filter(programme=programme_id, is_rehearsal=False).exclude(state=State.DRAFT)
    earlier = EarlierIssue.objects.filter(programme=programme_id).values_list("issue_number", flat=True)
    return {number for number in (*published.values_list("terms__issue_number", flat=True), *earlier) if number}


def report_taken_ticker(taken: str, attr: str) -> Problem:
    return Problem("ticker_taken", _("The ticker %(ticker)s is already in use."), attr, {"ticker": taken})


def report_taken_number(taken: int, attr: str) -> Problem:
    return Problem("number_taken", _("The programme already has an issue number %(number)s."), attr, {"number": taken})


def check_wanted(draft: Auction) -> Iterator[Problem]:
    """Says why a draft cannot have the ticker or the issue number that was typed on it."""
    number = draft.wanted_issue_number
    if draft.is_rehearsal and (draft.wanted_ticker or number is not None):
        attr = "wanted_ticker" if draft.wanted_ticker else "wanted_issue_number"
        yield Problem("rehearsal_numbered", _("A rehearsal takes no real ticker or number. Leave this empty."), attr)
        return
    if draft.wanted_ticker:
        yield from _check_wanted_ticker(draft)
    if number is not None and not 1 <= number <= LARGEST_ISSUE_NUMBER:
        yield Problem("number_invalid", _("An issue number is from 1 to 999,999."), "wanted_issue_number")
    elif number and number in list_known_numbers(draft.programme_id):
        yield report_taken_number(number, "wanted_issue_number")


def _check_wanted_ticker(draft: Auction) -> Iterator[Problem]:
    code = draft.issuer.code
    if draft.is_reopening:
        message = _("A reopening keeps the note's own terms. Leave this one out.")
        yield Problem("term_of_the_note", message, "wanted_ticker")
    elif not re.fullmatch(f"{re.escape(code)} ({NOTE_SERIES})", draft.wanted_ticker):
        message = _("A ticker is the issuer's code and a series, like %(code)s 00127 or %(code)s 27-2.")
        yield Problem("ticker_invalid", message, "wanted_ticker", {"code": code})
    elif draft.wanted_ticker in list_known_tickers(draft.issuer):
        yield report_taken_ticker(draft.wanted_ticker, "wanted_ticker")


def check_together(group: list[Auction]) -> Iterator[Problem]:
    for name in ("wanted_ticker", "wanted_issue_number"):
        typed = [getattr(draft, name) for draft in group if getattr(draft, name)]
        if len(set(typed)) < len(typed):
            yield Problem("numbering_shared", _("Linked issues each have their own ticker and issue number."), name)


def choose_ticker(draft: Auction, group: list[Auction]) -> str:
    """Returns the one that was typed, or else the one after the last that is known. A gap may be a matured note's."""
    if draft.reopens and not draft.is_rehearsal:
        return draft.reopens.security.symbol
    if draft.wanted_ticker:
        return draft.wanted_ticker
    note = draft.note_terms
    taken = list_known_tickers(draft.issuer) | {other.wanted_ticker for other in group}
    tickers = [
        ticker(draft.issuer.code, sequence=sequence, note=note, is_rehearsal=draft.is_rehearsal)
        for sequence in range(1, _SEQUENCES + len(taken) + 2)
    ]
    last = max((place for place, candidate in enumerate(tickers[:_SEQUENCES], 1) if candidate in taken), default=0)
    return next(candidate for candidate in tickers[last:] if candidate not in taken)


def choose_issue_numbers(group: list[Auction]) -> dict[int, int]:
    """Returns each draft's by its id. A rehearsal has none."""
    if group[0].is_rehearsal:
        return {}
    chosen = {draft.id: draft.wanted_issue_number for draft in group if draft.wanted_issue_number}
    last = max([*list_known_numbers(group[0].programme_id), *chosen.values()], default=0)
    unnumbered = [draft.id for draft in group if draft.id not in chosen]
    return chosen | {draft_id: number for number, draft_id in enumerate(unnumbered, last + 1)}
