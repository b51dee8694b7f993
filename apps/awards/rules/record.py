"""The format of an auction's record. docs/verification.md describes it."""

from collections.abc import Iterable, Mapping

from apps.awards.rules.allocation import Share
from apps.awards.rules.record_text import digest_list
from apps.core.money import face_of, scaled
from apps.core.signing import Document

FORMAT = "cebur-record"
# By the version of the terms, which an auction keeps from its publication.
VERSIONS = {1: 1, 2: 3}
# A `chain` copy of an auction with few bidders, whose decision and result are null but for the amount and the rate.
BRIEF_VERSIONS = {1: 2, 2: 4}

WHOLE = "whole"
# For bidders: with the nameless book if the convocatoria promised it, and otherwise the chain alone.
DISCLOSED = "disclosed"
CHAIN = "chain"
SEALED_PARTS = ("book", "struck", "awards", "trimmed", "firms")


def state_figures(figures: dict[str, str | None], terms: Document) -> dict[str, str | None]:
    """Returns the figures that a record of these terms has."""
    return {name: figure for name, figure in figures.items() if name != "accrued" or terms["version"] > 1}


def awards_of(shares: Iterable[Share]) -> list[Document]:
    return [
        {"folio": folio, "allocated": str(face_of(titles)), "price": f"{price:f}", "cash": str(scaled(centavos, 2))}
        for folio, titles, price, centavos in sorted(shares)
    ]


def trimmed_of(trims: Mapping[int, int]) -> list[Document]:
    return [{"folio": folio, "counted": str(face_of(titles))} for folio, titles in sorted(trims.items())]


def book_digest(record: Document) -> str:
    """Digests the book.

    It is in every scope, so that copies given to different people can be shown to be of one book.
    """
    parts = [record["book"], [row["folio"] for row in record["struck"]], record["awards"]]
    return digest_list([*parts, record["trimmed"]] if "trimmed" in record else parts)


def narrowed(whole: Document, scope: str) -> Document:
    if scope == CHAIN:
        return {name: value for name, value in whole.items() if name not in SEALED_PARTS} | {"scope": scope}
    if scope == DISCLOSED:
        # A reason is free text, and may name the bidder. `firms` would tell which of a rival's bids go together.
        nameless = {name: value for name, value in whole.items() if name != "firms"}
        return nameless | {
            "scope": scope,
            "struck": [{"folio": row["folio"], "at": row["at"]} for row in whole["struck"]],
        }
    return whole
