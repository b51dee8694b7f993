"""A note as its issuer lists it, and how that is stored."""

from typing import Any, NamedTuple

from apps.notes.rules.terms import Terms
from apps.notes.rules.terms_text import restore_terms, write_terms


class Holder(NamedTuple):
    """`custodian` is the code of a firm here, and with no `name` the titles are its own. Blank means elsewhere."""

    custodian: str
    name: str
    rfc: str
    titles: int


class ListedNote(NamedTuple):
    row: int
    ticker: str
    isin: str
    issue_number: int | None
    terms: Terms
    titles: int
    holders: tuple[Holder, ...] = ()

    @property
    def titles_here(self) -> int:
        return sum(holder.titles for holder in self.holders if holder.custodian)

    @property
    def titles_elsewhere(self) -> int:
        return self.titles - self.titles_here


def write_note(note: ListedNote) -> dict[str, Any]:
    return note._asdict() | {"terms": write_terms(note.terms), "holders": [one._asdict() for one in note.holders]}


def restore_note(stored: dict[str, Any]) -> ListedNote:
    holders = tuple(Holder(**holder) for holder in stored["holders"])
    return ListedNote(**stored)._replace(terms=restore_terms(stored["terms"]), holders=holders)
