"""What was typed in a search box or an address, in a form that the database takes."""

MOST_WORDS = 5


def text(typed: str) -> str:
    """PostgreSQL refuses a NUL, even in a comparison."""
    return typed.replace("\0", "")


def words(typed: str) -> list[str]:
    return text(typed).split()[:MOST_WORDS]


def number(typed: str) -> int | None:
    """An id or a folio, if it is one that fits a column."""
    return int(typed) if typed.isdecimal() and len(typed) < 18 else None
