"""A backup encrypted with age, so that the server that makes it cannot read it back."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage

from apps.core.console import read_file, unreadable
from apps.core.refusals import Refusal

VARIABLE = "CEBUR_BACKUP_RECIPIENTS"
_MARK = b"age-encryption.org/"
_LARGEST_IDENTITY_FILE = 2**20


def read_recipients(given: Sequence[str] = ()) -> list[Any]:
    """Returns those that are given, or else the setting's."""
    texts = given or os.environ.get(VARIABLE, "").replace(",", " ").split()
    try:
        return [pyrage.x25519.Recipient.from_str(text.strip()) for text in texts]
    except pyrage.RecipientError:
        # It is not quoted, since it may be the secret half.
        message = "A recipient is not an age public key. One starts with age1, and age-keygen prints it."
        raise Refusal("bad_recipient", message) from None


def encrypt(plain: IO[bytes], target: IO[bytes], recipients: Sequence[Any]) -> None:
    plain.seek(0)
    pyrage.encrypt_io(plain, target, recipients)


@contextmanager
def open_backup(path: Path, identity: Path | None, near: Path) -> Iterator[IO[bytes]]:
    """Gives the plain tar. A decrypted one is a file with no name, on the disk that holds `near`."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise unreadable(path, error) from None
    with file:
        if not file.peek(len(_MARK)).startswith(_MARK):
            yield file
            return
        if identity is None:
            raise Refusal("encrypted", "%(path)s is encrypted. Name its age key with --identity.", path=path)
        with open_scratch(near) as plain:
            try:
                pyrage.decrypt_io(file, plain, _read_identities(identity))
            except (pyrage.DecryptError, OSError) as error:
                message = "%(path)s does not open with that key, or is damaged: %(cause)s"
                raise Refusal("undecrypted", message, path=path, cause=error) from None
            plain.seek(0)
            yield plain


def open_scratch(near: Path) -> IO[bytes]:
    """A database may not fit in the system's temporary folder."""
    folders = (one for one in (near, *near.absolute().parents) if os.path.isdir(one) and os.access(one, os.W_OK))
    return tempfile.TemporaryFile(dir=next(folders, None))


def _read_identities(path: Path) -> list[Any]:
    lines = read_file(path, _LARGEST_IDENTITY_FILE).decode("utf-8-sig", "replace").splitlines()
    keys = [line.strip() for line in lines if line.strip() and not line.startswith("#")]
    try:
        return [pyrage.x25519.Identity.from_str(key) for key in keys or [""]]
    except pyrage.IdentityError:
        raise Refusal("bad_identity", "%(path)s is not a key file as age-keygen writes it.", path=path) from None
