"""When two names are one client's, and when they may be."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

LONGEST_NAME = 120
MOST_NEAR_MATCHES = 3
# Between the entry's name and its contract, where a page lists both.
BEFORE_CONTRACT = " · "

_NEAR = 0.82
_COMPANY_FORM = re.compile(r" (?:sa|sab|sapi|s de rl|sc)(?: de cv)?$")
_FILLERS = {"de", "del", "la", "las", "el", "los", "y", "en", "the", "of"}
# What tells one fund of a family from the next: Fondo 1 and Fondo 2, Serie A and Serie B, Fondo II and Fondo III.
_NUMBERING = re.compile(r"[0-9]+|\b[a-z]\b|\b[ivx]{2,4}\b")


def check_name(typed: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", typed).split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        message = _("A client's name has at most 120 characters, and no invisible ones.")
        raise Refusal("client_invalid", message, attr="client")
    return name


def fold_name(name: str) -> str:
    """Returns a name without its case, accents, punctuation and company form."""
    letters = "".join(one for one in unicodedata.normalize("NFD", name.casefold()) if not unicodedata.combining(one))
    folded = " ".join(re.findall(r"[^\W_]+", letters.replace(".", "")))
    return (_COMPANY_FORM.sub("", folded) or name)[:200]


def list_main_words(folded: str) -> list[str]:
    return [word for word in folded.split() if word not in _FILLERS]


def find_near_names(typed: str, folded_names: Iterable[str]) -> list[str]:
    """Returns the folded names that may be another spelling of this one, the nearest first."""
    words = list_main_words(fold_name(typed))
    scores = {name: _score(words, list_main_words(name)) for name in folded_names}
    near = [name for name, score in scores.items() if score >= _NEAR]
    return sorted(near, key=lambda name: (-scores[name], name))[:MOST_NEAR_MATCHES]


def _score(words: list[str], others: list[str]) -> float:
    numbers = _NUMBERING.findall(" ".join(words))
    other_numbers = _NUMBERING.findall(" ".join(others))
    if not words or not others or (numbers and other_numbers and numbers != other_numbers):
        return 0
    least = _NEAR if _shortens(words, others) or _shortens(others, words) else 0
    matcher = SequenceMatcher(None, "".join(words), "".join(others), autojunk=False)
    return max(least, matcher.ratio()) if matcher.quick_ratio() >= _NEAR else least


def _shortens(words: list[str], others: list[str]) -> bool:
    """Says whether each word begins one of the other name's, as "Fondo Inv" does in "Fondo de Deuda Inventado"."""
    return all(any(other.startswith(word) for other in others) for word in words)
