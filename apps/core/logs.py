"""Log lines, as JSON or as text, that hold no secret and no figure of a bid."""

import json
import logging
import re
import traceback
from datetime import UTC, datetime
from typing import Any

from django.db import InterfaceError, OperationalError, ProgrammingError
from psycopg import OperationalError as DriverError

# Any other exception may quote the value that it choked on.
_QUOTES_NO_DATA = (
    *(OSError, InterfaceError, OperationalError, DriverError, ProgrammingError),
    *(AttributeError, ImportError, NameError, RecursionError, TypeError),
)
_SECRETS = re.compile(r"cebur_[\w-]{40,}|(?<=://)[^/@\s]*:[^/@\s]*(?=@)")


def _trace(error: BaseException | None) -> str:
    """Where it was raised and what kind it is, causes first."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    parts = []
    for one in reversed(chain):
        said = str(one).partition("\n")[0] if isinstance(one, _QUOTES_NO_DATA) else ""
        constraint = getattr(getattr(one, "diag", None), "constraint_name", None) or ""
        frames = "".join(traceback.format_tb(one.__traceback__))
        parts.append(f"Traceback (most recent call last):\n{frames}{type(one).__name__}: {said or constraint}")
    return "\n".join(parts)


class Formatter(logging.Formatter):
    def __init__(self, shape: str = "json") -> None:
        super().__init__()
        self.is_json = shape != "text"

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": _SECRETS.sub("…", record.getMessage()),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = _SECRETS.sub("…", _trace(record.exc_info[1]))
        if self.is_json:
            return json.dumps(line)
        return "{at} {level} {logger}: {message}\n{}".format(line.get("exception", ""), **line).rstrip()
