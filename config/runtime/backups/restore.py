"""`cebur restore`: a backup into an empty folder, and then every check that the data allows."""

import argparse
import os
import shutil
from pathlib import Path

import django

from apps.core.console import printable
from apps.core.refusals import Refusal
from apps.operations.integrity.findings import Finding
from config.addresses import check_readable
from config.datadir import KEY_VARIABLES, DataDir, given_key, key_from_file, write_private
from config.runtime import folders, services
from config.runtime.backups import archive, dumps

MOST_FAULTS = 10


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="cebur restore", description="Restore a backup, and verify it.")
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--identity", type=Path, metavar="FILE", help="the age key of an encrypted backup")
    folders.add_option(parser)
    options = parser.parse_args(argv)
    # Now, as the settings are loaded only once the data is in.
    check_readable(os.environ)
    with archive.read(options.file, options.identity, options.data) as backup:
        _check_keys(backup)
        data = _claim_empty(options.data)
        is_loaded = False
        try:
            with services.database_alone(data) as url:
                with folders.usable(data.path):
                    for name, content in backup.files.items():
                        write_private(data.path / name, content)
                dumps.load(url, backup.dump, backup.manifest["rows"])
                is_loaded = True
                print(f"Restored the backup of {backup.manifest['taken_at']} into {data.path}", flush=True)
                holds = _verify(data, url)
        finally:
            # A folder left half made would start as a new, empty platform.
            if not is_loaded:
                _empty(data.path)
    print("Everything verifies." if holds else "The data does not verify. It is left in place: do not serve it.")
    return 0 if holds else 1


def _check_keys(backup: archive.Backup) -> None:
    for name, variable in KEY_VARIABLES.items():
        given = given_key(name)
        saved = backup.files.get(f"{name}.key")
        # An earlier release saved a variable as it came, with no quotes.
        if given and saved is not None and key_from_file(saved) != given and saved != os.fsencode(f"{given}\n"):
            message = "%(name)s is not the backup's key, and would be used in its place. Unset it."
            raise Refusal("other_key", message, name=variable)


def _claim_empty(path: Path) -> DataDir:
    with folders.usable(path):
        if path.exists() and any(path.iterdir()):
            raise Refusal("not_empty", "%(path)s is not empty. Name a new folder with --data.", path=path)
        data = folders.claim(path)
        path.chmod(0o700)
    return data


def _empty(folder: Path) -> None:
    for path in list(folder.iterdir()):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _verify(data: DataDir, url: str) -> bool:
    os.environ.update(CEBUR_DATA=str(data.path), DATABASE_URL=url)
    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from config.runtime import integrity, schema

    def upgrade() -> Finding:
        call_command("migrate", verbosity=0, skip_checks=True)
        with connection.cursor() as cursor:
            # A dump holds no statistics, and without them the first plans would be poor.
            cursor.execute("ANALYZE")
        return "Schema: migrated to this release", []

    try:
        if schema.unknown():
            raise Refusal("later_release", "A later cebur made this backup. It is restored, but needs that release.")
        if not _report(*integrity.attempt("Schema", upgrade)):
            return False
        # A list, so that one failure does not keep the others from running.
        passed = [_report(*integrity.attempt(name, check)) for name, check in integrity.NAMED.items()]
        return all(passed)
    finally:
        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]


def _report(subject: str, faults: list[str]) -> bool:
    more = [f"And {len(faults) - MOST_FAULTS:,} more."] if len(faults) > MOST_FAULTS else []
    lines = [f"{'':9}{printable(fault)}" for fault in faults[:MOST_FAULTS] + more]
    print(f"{'FAILS' if faults else 'ok':7}{subject}", *lines, sep="\n", flush=True)
    return not faults
