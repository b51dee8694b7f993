"""Choosing a data folder, and holding it against other commands."""

import argparse
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from apps.core.refusals import Refusal
from config.datadir import DataDir, default_folder


def add_option(parser: argparse.ArgumentParser, default: Path | None = None) -> None:
    default = default or Path(os.environ.get("CEBUR_DATA") or default_folder("serve"))
    parser.add_argument("--data", type=_absolute, default=str(default), metavar="DIR", help="default %(default)s")


def _absolute(text: str) -> Path:
    return Path(os.path.expanduser(text)).resolve()


@contextmanager
def usable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = "Cannot use %(path)s as the data folder: %(cause)s."
        raise Refusal("bad_data_folder", message, path=path, cause=error.strerror) from None


def claim(path: Path) -> DataDir:
    with usable(path):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            # Never closed: the lock lasts as long as this process.
            fcntl.flock(os.open(path / "lock", os.O_CREAT | os.O_RDWR, 0o600), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal("data_in_use", "Another cebur is running on %(path)s.", path=path) from None
    return DataDir(path)
