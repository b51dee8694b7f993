"""The data folder: keys, the embedded database, and where a running server's services listen."""

import json
import os
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

# Each takes the place of the data folder's NAME.key.
KEY_VARIABLES = {"secret": "CEBUR_SECRET_KEY", "signing": "CEBUR_SIGNING_KEY", "history": "CEBUR_KEY_HISTORY"}
NEEDED_KEYS = ("secret", "signing")


def default_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "cebur" / name


def is_signing_key(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-fA-F]{64}", text.strip()))


def given_key(name: str) -> str:
    """From its variable. Every character of the secret key counts, even a trailing newline."""
    text = os.environ.get(KEY_VARIABLES[name], "")
    return text if name == "secret" else text.strip()


def key_to_file(key: str) -> bytes:
    """Reading a key's file drops the space around it, so a key that has any is written as a JSON string."""
    return os.fsencode(f"{json.dumps(key) if _needs_quotes(key) else key}\n")


def key_from_file(content: bytes) -> str:
    return _unquoted(os.fsdecode(content).replace("\r\n", "\n").strip())


def _unquoted(text: str) -> str:
    """Quotes that the key did not need are its own."""
    with suppress(ValueError):
        if text.startswith('"') and _needs_quotes(key := json.loads(text)):
            return key
    return text


def _needs_quotes(key: str) -> bool:
    return key != key.strip() or "\r" in key or _unquoted(key) != key


def sync_folder(folder: Path) -> None:
    """Until then a crash can undo a rename. Not every file system can do it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def write_private(path: Path, content: str | bytes) -> None:
    """Whole or not at all, and readable only by its owner."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    sync_folder(path.parent)


@dataclass(frozen=True)
class DataDir:
    path: Path

    @property
    def services_file(self) -> Path:
        return self.path / "services.json"

    def missing_keys(self) -> list[str]:
        """Returns the names of the needed keys that neither a variable nor this folder gives."""
        return [name for name in NEEDED_KEYS if not (given_key(name) or self.key(name))]

    def create_key(self, name: str) -> None:
        write_private(self.path / f"{name}.key", secrets.token_hex(32) + "\n")

    def create_keys(self) -> None:
        for name in self.missing_keys():
            self.create_key(name)

    def key(self, name: str) -> str:
        file = self.path / f"{name}.key"
        return key_from_file(file.read_bytes()) if file.exists() else ""

    def services(self) -> dict[str, str]:
        return json.loads(self.services_file.read_text()) if self.services_file.exists() else {}
