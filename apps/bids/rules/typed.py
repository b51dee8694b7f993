"""Reads the cells of one bid as a person typed them."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from apps.bids.rules import entry, shorthand
from apps.bids.rules.entry import Draft, EntryTerms, Offer
from apps.bids.rules.udis import read_amount_in
from apps.clients.rules import check_name
from apps.core import numbers
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _


class Reading(NamedTuple):
    """`cells` spells in full each that could be read, and has the rest as typed. With a problem there is no offer."""

    cells: dict[str, str]
    problems: dict[str, Problem]
    offer: Offer | None


def spell_draft(draft: Draft) -> dict[str, str]:
    """Returns the cells of a valid bid."""
    return {
        "amount": f"{draft.amount:,.0f}" if draft.amount else "",
        "percent": f"{draft.percent:.0f}" if draft.percent else "",
        "rate": draft.quote,
        "client": draft.client,
        "reference": draft.reference,
    }


def read_amount(text: str, unit: str) -> Decimal:
    return read_amount_in(shorthand.expand_amount(text), unit)


def _read_rate(text: str, terms: EntryTerms, *, has_percent: bool) -> int | None:
    if entry.says_noncompetitive(text):
        entry.check_noncompetitive(is_taken=bool(terms.noncompetitive_percent), has_percent=has_percent)
        return None
    return entry.check_rate(numbers.read_rate(shorthand.strip_reference(text, terms.reference)), terms)


def read_cells(typed: Mapping[str, str], terms: EntryTerms) -> Reading:
    readers: dict[str, Callable[[str], int | str | None]] = {
        "amount": lambda text: entry.check_amount(read_amount(text, terms.unit), terms.unit),
        "percent": lambda text: entry.check_percent(numbers.read_percent(text), terms),
        "rate": lambda text: _read_rate(text, terms, has_percent=bool(typed["percent"])),
        "client": check_name,
        "reference": entry.check_reference,
    }
    values: dict[str, Any] = {}
    problems = {}
    for name, read in readers.items():
        try:
            if typed[name]:
                values[name] = read(typed[name])
        except Refusal as refusal:
            problems[name] = refusal.problems[0]
    if not typed["rate"]:
        problems["rate"] = Problem("rate_missing", _("The rate is missing."))
    if not (typed["amount"] or typed["percent"]):
        problems["amount"] = entry.missing_size().problems[0]
    offer = Offer(values.get("amount"), values.get("percent"), values.get("rate", 0), values.get("client", ""))
    spelt = spell_draft(offer.as_draft(values.get("reference", "")))
    cells = {**typed, **{name: spelt[name] for name in values}}
    return Reading(cells, problems, None if problems else offer)
