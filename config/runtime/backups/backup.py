"""`cebur backup`: the database and the keys in one private file, whether or not the server is running."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import IO

import psycopg
import pyrage

from apps.core.refusals import Refusal
from config.datadir import KEY_VARIABLES, DataDir, given_key, key_to_file, sync_folder
from config.runtime import folders, keyfiles, services
from config.runtime.backups import archive, dumps, encryption

VARIABLES = {f"{name}.key": variable for name, variable in KEY_VARIABLES.items()}


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur backup", description="Save the database and the keys.")
    parser.add_argument("file", metavar="FILE", help="a new file, or a folder to put a dated one in")
    parser.add_argument("--recipient", action="append", default=[], metavar="AGE_KEY", help="encrypt to this age key")
    folders.add_option(parser)
    options = parser.parse_args(argv)
    recipients = encryption.read_recipients(options.recipient)
    data = DataDir(options.data)
    target = Path(options.file)
    # Path drops the slash that says that a folder was meant.
    is_folder = options.file.endswith(("/", "/.")) or os.path.isdir(target)
    folder = target if is_folder else target.parent
    if not is_folder and os.path.lexists(target):
        raise _exists(target)
    _files(data)
    try:
        # Temporary files are private from the start, and an interrupted backup never has the real name.
        # Nothing of an encrypted backup touches its own disk in the clear.
        with encryption.open_scratch(data.path if recipients else folder) as dump, _draft(folder) as draft:
            with _database(data) as url:
                facts = {"cebur": version("cebur"), **dumps.dump(url, dump)}
            # Read after the dump, so that no key which it needs is newer than these.
            files = _files(data)
            if recipients:
                with encryption.open_scratch(data.path) as plain:
                    archive.write(plain, facts, files, dump)
                    encryption.encrypt(plain, draft, recipients)
            else:
                archive.write(draft, facts, files, dump)
            if is_folder:
                target = folder / f"cebur-{facts['taken_at'][:19].replace(':', '')}.tar{'.age' if recipients else ''}"
            _publish(draft, target)
    except FileExistsError:
        raise _exists(target) from None
    except OSError as error:
        raise Refusal("unwritable", "Cannot write %(path)s: %(cause)s.", path=target, cause=error.strerror) from None
    except pyrage.EncryptError as error:
        raise Refusal("unwritable", "Cannot write %(path)s: %(cause)s.", path=target, cause=error) from None
    except psycopg.Error as error:
        raise Refusal("no_database", "Cannot read the database: %(cause)s", cause=error) from None
    print(f"Saved {sum(facts['rows'].values()):,} rows and {', '.join(files)} to {target}")
    if recipients:
        print(f"It opens only with the age key of {' or '.join(map(str, recipients))}. Keep that off this server.")
    else:
        print("It holds the keys and every sealed bid, unencrypted. Keep it as safe as the server, or use --recipient.")
    return 0


def keys_in_environment() -> dict[str, bytes]:
    """By the name of the file that each stands in for."""
    return {f"{name}.key": key_to_file(key) for name in KEY_VARIABLES if (key := given_key(name))}


@contextmanager
def _draft(folder: Path) -> Iterator[IO[bytes]]:
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".cebur-", delete=False) as draft:
        try:
            yield draft
        finally:
            Path(draft.name).unlink(missing_ok=True)


def _publish(draft: IO[bytes], target: Path) -> None:
    """The name is claimed and then filled. A hard link would do both at once, but many backup disks have none."""
    draft.flush()
    os.fsync(draft.fileno())
    target.touch(0o600, exist_ok=False)
    try:
        os.replace(draft.name, target)
    except OSError:
        target.unlink()
        raise
    sync_folder(target.parent)


def _exists(target: Path) -> Refusal:
    return Refusal("file_exists", "%(path)s already exists. A backup never replaces a file.", path=target)


def _files(data: DataDir) -> dict[str, bytes]:
    with folders.usable(data.path):
        kept = {path.name: path.read_bytes() for path in sorted(data.path.glob("*")) if archive.is_kept(path.name)}
    files = kept | keys_in_environment()
    if kept:
        keyfiles.require(data)
    if not {"secret.key", "signing.key"} <= files.keys():
        message = "There are no keys in %(path)s. Name the folder with --data, or set the keys' variables."
        raise Refusal("no_keys", message, path=data.path)
    return files


@contextmanager
def _database(data: DataDir) -> Iterator[str]:
    url = os.environ.get("DATABASE_URL")
    if not url:
        if not (data.path / "postgres" / "data").is_dir():
            raise Refusal("no_database", "%(path)s holds no database. Set DATABASE_URL.", path=data.path)
        try:
            folders.claim(data.path)
        except Refusal as refusal:
            # Its server is running, and says where.
            if refusal.code != "data_in_use" or not (url := data.services().get("DATABASE_URL")):
                raise
            yield url
            return
    with services.database_alone(data) as url:
        yield url
