"""What was typed in a search box or an address, in a form that the database takes."""

import re
import unicodedata

from django.db.models import CharField, Q, TextField, Transform

MOST_WORDS = 5
_ACCENTS = "[\u0300-\u036f]"


class Plain(Transform):
    """A text without accents or case, as in `name__plain__contains`. It needs no extension of PostgreSQL."""

    lookup_name = "plain"
    template = f"lower(regexp_replace(normalize(%(expressions)s, NFD), '{_ACCENTS}', '', 'g'))"


CharField.register_lookup(Plain)
TextField.register_lookup(Plain)


def plain(typed: str) -> str:
    return re.sub(_ACCENTS, "", unicodedata.normalize("NFD", text(typed))).lower()


def match_words(typed: str, *fields: str) -> Q:
    """Matches the rows that have each word, or part of one, in any of these fields."""
    each_word = [
        Q(*((f"{name}__plain__contains", plain(word)) for name in fields), _connector=Q.OR) for word in words(typed)
    ]
    return Q(*each_word)


def match_start(typed: str, field: str) -> Q:
    """Matches a symbol or a code by its beginning, so that "acme" finds ACME A."""
    return Q((f"{field}__plain__startswith", " ".join(plain(typed).split())))


def text(typed: str) -> str:
    """PostgreSQL refuses a NUL, even in a comparison."""
    return typed.replace("\0", "")


def words(typed: str) -> list[str]:
    return text(typed).split()[:MOST_WORDS]


def number(typed: str) -> int | None:
    """An id or a folio, if it is one that fits a column."""
    return int(typed) if typed.isdecimal() and len(typed) < 18 else None
