"""A backup's file: a plain tar of a manifest, the database's dump and the data folder's small files."""

import hashlib
import io
import json
import os
import re
import tarfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

from apps.core.refusals import Refusal
from config.runtime.backups import encryption

FORMAT = "cebur-backup"
VERSION = 1
DUMP = "database.sql.gz"
_MANIFEST = "manifest.json"
# No other name is ever written to the data folder, whatever the tar holds.
_KEPT = re.compile(r"[^/\0]+\.key|demo\.json|fix\.port")
_LARGEST_SMALL_FILE = 2**20


def is_kept(name: str) -> bool:
    return bool(_KEPT.fullmatch(name))


@dataclass(frozen=True)
class Backup:
    manifest: dict[str, Any]
    files: dict[str, bytes]
    dump: IO[bytes]


def write(target: IO[bytes], facts: Mapping[str, object], files: Mapping[str, bytes], dump: IO[bytes]) -> None:
    parts: dict[str, IO[bytes]] = {name: io.BytesIO(content) for name, content in files.items()} | {DUMP: dump}
    hashes = {name: _hash(part) for name, part in parts.items()}
    manifest = json.dumps({"format": FORMAT, "version": VERSION, **facts, "sha256": hashes}, indent=2)
    with tarfile.open(fileobj=target, mode="w") as tar:
        for name, part in {_MANIFEST: io.BytesIO(manifest.encode()), **parts}.items():
            entry = tarfile.TarInfo(name)
            entry.size = part.seek(0, os.SEEK_END)
            entry.mode = 0o600
            entry.mtime = int(time.time())
            part.seek(0)
            tar.addfile(entry, part)


@contextmanager
def read(path: Path, identity: Path | None = None, near: Path = Path()) -> Iterator[Backup]:
    """Every part is checked against its hash before any is handed out."""
    with encryption.open_backup(path, identity, near) as file:
        try:
            backup = _checked(tarfile.TarFile(fileobj=file), path)
        except (tarfile.TarError, OSError, LookupError, ValueError, TypeError, AttributeError, RecursionError):
            raise Refusal("not_a_backup", "%(path)s is not a whole backup of cebur.", path=path) from None
        yield backup


def _checked(tar: tarfile.TarFile, path: Path) -> Backup:
    manifest = json.load(_part(tar, _MANIFEST))
    if manifest["format"] != FORMAT:
        raise ValueError(manifest["format"])
    if manifest["version"] != VERSION:
        message = "This backup has format %(found)r, and this cebur reads format %(known)s. Use a later cebur."
        raise Refusal("other_version", message, found=manifest["version"], known=VERSION)
    hashes = manifest["sha256"]
    if not ({DUMP, "secret.key", "signing.key"} <= hashes.keys() and manifest["rows"].keys() and manifest["taken_at"]):
        raise ValueError(hashes)
    for name, expected in hashes.items():
        if name != DUMP and not is_kept(name):
            raise ValueError(name)
        if _hash(_part(tar, name)) != expected:
            raise Refusal("damaged", "%(path)s is damaged: %(name)r is not as it was saved.", path=path, name=name)
    return Backup(manifest, {name: _part(tar, name).read() for name in hashes if name != DUMP}, _part(tar, DUMP))


def _part(tar: tarfile.TarFile, name: str) -> IO[bytes]:
    entry = tar.getmember(name)
    if not entry.isfile() or (name != DUMP and entry.size > _LARGEST_SMALL_FILE):
        raise ValueError(name)
    found = tar.extractfile(entry)
    assert found
    return found


def _hash(part: IO[bytes]) -> str:
    part.seek(0)
    return hashlib.file_digest(cast(io.BufferedIOBase, part), "sha256").hexdigest()
