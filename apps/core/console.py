"""What offline commands share: the shell's language, file errors and tables."""

import gettext
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _


def assets_folder() -> Path:
    """Where templates, styles and translations are: under `config/` in a wheel, beside it in a checkout."""
    root = Path(__file__).resolve().parents[2]
    return root / "config" if (root / "config" / "templates").is_dir() else root


@cache
def translator() -> Callable[[str], str]:
    spanish = any(Path(path).parts[-3] == "es_MX" for path in gettext.find("django", _locales(), all=True))
    return gettext.translation("django", _locales(), ["es_MX"]).gettext if spanish else str


def _locales() -> Path:
    return assets_folder() / "locale"


def unreadable(path: Path | str, error: OSError) -> Refusal:
    return Refusal("unreadable_file", _("Cannot read %(path)s: %(cause)s."), path=path, cause=error.strerror)


def read_file(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > most_bytes:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), limit=most_bytes // 2**20)
    return data


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return text if text.isprintable() else repr(text)[1:-1]


def warn(warnings: Sequence[Problem]) -> None:
    for warning in warnings:
        print(printable(warning.detail(translator())), file=sys.stderr)


def table(rows: Sequence[Sequence[str]], *, left: Sequence[int] = ()) -> str:
    """Columns align right, except those in `left`."""
    rows = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'<' if index in left else '>'}{width}}}" for index, width in enumerate(widths))
    return "\n".join(layout.format(*row).rstrip() for row in rows)
