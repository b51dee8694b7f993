"""The data folder: keys, the embedded database, and where a running server's services listen."""

import json
import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path


def default_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "cebur" / name


def is_signing_key(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-fA-F]{64}", text.strip()))


def write_private(path: Path, content: str | bytes) -> None:
    """Whole or not at all, and readable only by its owner."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


@dataclass(frozen=True)
class DataDir:
    path: Path

    @property
    def services_file(self) -> Path:
        return self.path / "services.json"

    def create_keys(self) -> None:
        for name in ("secret", "signing"):
            if not self.key(name):
                write_private(self.path / f"{name}.key", secrets.token_hex(32) + "\n")

    def key(self, name: str) -> str:
        file = self.path / f"{name}.key"
        return file.read_text().strip() if file.exists() else ""

    def services(self) -> dict[str, str]:
        return json.loads(self.services_file.read_text()) if self.services_file.exists() else {}
