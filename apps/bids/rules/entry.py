"""What makes a bid valid, what it may cost its bidder, and what deserves a second look."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.clients.rules import check_name
from apps.core.money import (
    FACE_VALUE,
    amount_in,
    divide_half_up,
    face_of,
    has_places,
    is_whole_titles,
    rate_text,
    scaled,
    titles_of,
    units,
    whole_in,
)
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _

SMALLEST = 10_000
LARGEST = 1_000_000_000_000
MOST_IN_A_SET = 500
MOST_IN_AN_AUCTION = 200_000
# Even in a full book a participant may reach this many, so that nobody can fill it against a rival.
ALWAYS_ALLOWED = 500
LONGEST_REFERENCE = 60
FAR_FROM_INDICATIVE_BP = 50
# From this long before a close, whatever a firm has not sent raises an alarm.
LAST_MINUTES = timedelta(minutes=5)
# What stands for the rate of a non-competitive bid: in a sheet, the API, a receipt and the record.
NONCOMPETITIVE = "NC"
_SAYS_NONCOMPETITIVE = re.compile(r"n\.? ?c\.?|non?[ -]?competitiv[aoe]", re.I)


class Draft(NamedTuple):
    """A bid as it was typed, not yet checked. With no rate it is non-competitive."""

    amount: Decimal | None
    percent: Decimal | None
    rate: Decimal | None
    client: str = ""
    reference: str = ""
    client_id: int | None = None

    @property
    def quote(self) -> str:
        return NONCOMPETITIVE if self.rate is None else f"{self.rate:.2f}"


class Label(NamedTuple):
    """What a firm keeps beside its bid, for itself: its own reference, and the client's entry in its register."""

    reference: str = ""
    client_id: int | None = None


class Offer(NamedTuple):
    """A valid bid. With both titles and a percentage it is for the lesser. With no rate it is non-competitive.

    `titles` is its amount in hundreds. In a UDI issue that is bid in pesos, they become fewer titles at the allocation.
    """

    titles: int | None
    percent: int | None
    rate_bp: int | None
    client: str = ""

    @property
    def amount(self) -> Decimal | None:
        return None if self.titles is None else face_of(self.titles)

    @property
    def rate(self) -> Decimal | None:
        return None if self.rate_bp is None else scaled(self.rate_bp, 2)

    @property
    def quote(self) -> str:
        return quote_rate(self.rate_bp)

    def as_draft(self, reference: str = "", client_id: int | None = None) -> Draft:
        percent = None if self.percent is None else Decimal(self.percent)
        return Draft(self.amount, percent, self.rate, self.client, reference, client_id)


@dataclass(frozen=True)
class EntryTerms:
    target_titles: int
    maximum_titles: int
    is_spread: bool
    indicative_bp: int | None = None
    ticker: str = ""
    # Of the amounts that are bid, and of the note.
    unit: str = "MXN"
    currency: str = "MXN"
    # The series that spreads are over.
    reference: str = ""
    cap_percent: int | None = None
    noncompetitive_percent: int | None = None


def quote_rate(rate_bp: int | None) -> str:
    return NONCOMPETITIVE if rate_bp is None else str(scaled(rate_bp, 2))


def says_noncompetitive(text: str) -> bool:
    return bool(_SAYS_NONCOMPETITIVE.fullmatch(text.strip()))


def titles_wanted(titles: int | None, percent: int | None, issue_titles: int) -> int:
    if percent is None:
        return titles or 0
    share = divide_half_up(percent * issue_titles, 100)
    return share if titles is None else min(titles, share)


def not_a_multiple(unit: str) -> Refusal:
    message = _("The amount must be a multiple of %(hundred)s.")
    return Refusal("amount_not_multiple", message, attr="amount", hundred=whole_in(FACE_VALUE, unit))


def check_amount(amount: Decimal, unit: str) -> int:
    if amount < SMALLEST:
        message = _("The smallest amount is %(smallest)s.")
        raise Refusal("amount_too_small", message, attr="amount", smallest=whole_in(SMALLEST, unit))
    if amount > LARGEST:
        message = _("The largest amount is %(largest)s.")
        raise Refusal("amount_too_large", message, attr="amount", largest=whole_in(LARGEST, unit))
    if not is_whole_titles(amount):
        raise not_a_multiple(unit)
    return int(amount) // FACE_VALUE


def check_percent(percent: Decimal, terms: EntryTerms | None) -> int:
    if not (1 <= percent <= 100 and has_places(percent, 0)):
        raise Refusal("percent_invalid", _("The percentage must be a whole number from 1 to 100."), attr="percent")
    if terms and int(percent) * terms.target_titles < SMALLEST:
        message = _("That percentage of the target is under the %(smallest)s minimum.")
        raise Refusal("percent_too_small", message, attr="percent", smallest=whole_in(SMALLEST, terms.unit))
    return int(percent)


def check_rate(rate: Decimal, terms: EntryTerms | None = None) -> int:
    if not -100 < rate < 100:
        message = _("A rate is below 100 and above -100. For basis points, write it like 120 pb.")
        raise Refusal("rate_out_of_range", message, attr="rate")
    if not has_places(rate, 2):
        raise Refusal("rate_decimals", _("A rate has at most two decimals."), attr="rate")
    if terms and not terms.is_spread and rate <= 0:
        raise Refusal("rate_not_positive", _("A fixed rate must be above zero."), attr="rate")
    return units(rate, 2)


def check_noncompetitive(*, is_taken: bool, has_percent: bool) -> None:
    if not is_taken:
        message = _("NC marks a non-competitive bid, and this auction takes none. Give a rate.")
        raise Refusal("noncompetitive_not_taken", message, attr="rate")
    if has_percent:
        message = _("A non-competitive bid is for an amount. Leave the percentage out, or give a rate.")
        raise Refusal("noncompetitive_percent", message, attr="rate")


def check_reference(typed: str) -> str:
    reference = " ".join(typed.split())
    if len(reference) > LONGEST_REFERENCE or not reference.isprintable():
        message = _("A reference has at most 60 characters, and no invisible ones.")
        raise Refusal("reference_invalid", message, attr="reference")
    return reference


def missing_size() -> Refusal:
    return Refusal("size_missing", _("Give an amount, a percentage, or both."), attr="amount")


def check_bid(draft: Draft, terms: EntryTerms) -> Offer:
    if draft.amount is None and draft.percent is None:
        raise missing_size()
    check_reference(draft.reference)
    if draft.rate is None:
        check_noncompetitive(is_taken=bool(terms.noncompetitive_percent), has_percent=draft.percent is not None)
    return Offer(
        None if draft.amount is None else check_amount(draft.amount, terms.unit),
        None if draft.percent is None else check_percent(draft.percent, terms),
        None if draft.rate is None else check_rate(draft.rate, terms),
        check_name(draft.client),
    )


def check_set(drafts: Sequence[Draft], terms: EntryTerms, *, most: int) -> list[Offer]:
    """Returns the drafts as offers. A set is valid whole or not at all. The refusal names every bad bid."""
    if not drafts:
        raise Refusal("no_bids", _("Enter at least one bid."), attr="bids")
    if len(drafts) > most:
        raise Refusal("too_many_bids", _("Send at most %(most)s bids at a time."), attr="bids", most=most)
    offers: list[Offer] = []
    problems: list[Problem] = []
    for index, draft in enumerate(drafts):
        try:
            offers.append(check_bid(draft, terms))
        except Refusal as refusal:
            problems += [problem.under(f"bids.{index}") for problem in refusal.problems]
    refuse_any(problems)
    return offers


def exposure(offers: Sequence[Offer], maximum: Decimal) -> int:
    """Returns the most that these bids ask for, in hundreds: percentages count at the maximum."""
    return sum(titles_wanted(offer.titles, offer.percent, titles_of(maximum)) for offer in offers)


def _warn_of_shares(offer: Offer, terms: EntryTerms) -> Problem | None:
    """Warns of a bid that cannot win in full even if the issuer chooses the maximum."""
    wanted = titles_wanted(offer.titles, offer.percent, terms.maximum_titles)
    part = terms.noncompetitive_percent if offer.rate_bp is None else None
    percent = min(filter(None, (terms.cap_percent, part)), default=100)
    if wanted <= (most := divide_half_up(percent * terms.maximum_titles, 100)):
        return None
    params = {"most": amount_in(face_of(most), terms.unit)}
    if percent == terms.cap_percent:
        return Problem("above_cap", _("Under the cap, one participant wins at most %(most)s."), "amount", params)
    return Problem("above_part", _("All non-competitive bids together win at most %(most)s."), "amount", params)


def warnings(
    offer: Offer, terms: EntryTerms, *, twin_folio: int | None = None, twin_row: int | None = None
) -> Iterator[Problem]:
    if offer.percent is None and (offer.titles or 0) > terms.maximum_titles:
        message = _("This is more than the whole issue, whose maximum is %(maximum)s.")
        maximum = amount_in(terms.maximum_titles * FACE_VALUE, terms.unit)
        yield Problem("above_issue", message, "amount", {"maximum": maximum})
    elif warning := _warn_of_shares(offer, terms):
        yield warning
    if terms.indicative_bp is not None and offer.rate_bp is not None:
        if (gap := abs(offer.rate_bp - terms.indicative_bp)) > FAR_FROM_INDICATIVE_BP:
            message = _("This rate is %(gap)s basis points from the indicative %(indicative)s%%.")
            indicative = rate_text(Decimal(terms.indicative_bp) / 100)
            yield Problem("far_from_indicative", message, "rate", {"gap": gap, "indicative": indicative})
    if twin_folio is not None:
        message = _("An identical bid is already in, as folio %(folio)s. This one would add to it.")
        yield Problem("same_as_earlier", message, None, {"folio": twin_folio})
    if twin_row is not None:
        yield Problem(
            "same_as_row", _("This is identical to row %(row)s, and would add to it."), None, {"row": twin_row}
        )
