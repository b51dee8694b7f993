"""Keys are made once, for a new installation. After that a missing one stops everything until someone decides."""

import argparse
import os
import shlex

import django
import psycopg

from apps.core import failover
from apps.core.refusals import Problem, Refusal, refuse_any
from config.datadir import KEY_VARIABLES, NEEDED_KEYS, DataDir
from config.runtime import folders, services

_EFFECTS = {
    "secret": (
        "every Código de Operación changes, sessions and password links end, and authenticators stop working. "
        "Users sign in with a recovery code, or after `cebur reset_access`."
    ),
    "signing": (
        "receipts and records are signed by a key that the old one does not vouch for. "
        "Those already given out verify only under the old public key."
    ),
}
_MISSING = """%(file)s is missing or empty, and %(variable)s is not set.
  To restore it from a backup:  tar -xf BACKUP.tar -C %(folder)s %(name)s.key
  If it is lost for good:       cebur replace-key %(name)s --data %(folder)s
  With a new key, %(effect)s"""


def problems(data: DataDir) -> list[Problem]:
    """Says, for each missing key, how to restore or replace it."""
    return [
        Problem(
            "no_keys",
            _MISSING,
            params={
                "name": name,
                "file": data.path / f"{name}.key",
                "folder": shlex.quote(str(data.path)),
                "variable": KEY_VARIABLES[name],
                "effect": _EFFECTS[name],
            },
        )
        for name in data.missing_keys()
    ]


def require(data: DataDir) -> None:
    refuse_any(problems(data))


def create_if_new(data: DataDir) -> None:
    with folders.usable(data.path):
        if data.missing_keys() and not was_used(data):
            data.create_keys()
        require(data)


def was_used(data: DataDir) -> bool:
    """Whether this folder, or the outside database, shows that there once were keys."""
    if any(data.path.glob("*.key")) or (data.path / "postgres" / "data").exists():
        return True
    if not (url := os.environ.get("DATABASE_URL")):
        return False
    services.check_outside({"DATABASE_URL": url})
    with psycopg.connect(failover.find_primary(url), connect_timeout=5) as database:
        [(has_table,)] = database.execute("SELECT to_regclass('participants_user') IS NOT NULL")
        return has_table and database.execute("SELECT FROM participants_user LIMIT 1").rowcount > 0


def replace(argv: list[str]) -> int:
    """`cebur replace-key`."""
    parser = argparse.ArgumentParser(prog="cebur replace-key", description="Make a new key in place of a lost one.")
    parser.add_argument("names", nargs="+", choices=NEEDED_KEYS, metavar="secret|signing")
    folders.add_option(parser)
    options = parser.parse_args(argv)
    names = sorted(set(options.names))
    if not was_used(DataDir(options.data)):
        raise Refusal("not_used", "%(path)s has never had keys. Name the folder with --data.", path=options.data)
    data = folders.claim(options.data)
    for name in names:
        if name not in data.missing_keys():
            message = "The %(name)s key is not missing. To change a signing key that you have, use `cebur rotate-key`."
            raise Refusal("not_missing", message, name=name)

    # The database comes first, so that no code changes unless its holder can be told.
    with services.database_alone(data) as url:
        with folders.usable(data.path):
            for name in names:
                data.create_key(name)
                print(f"Made a new {data.path / name}.key. From now on, {_EFFECTS[name]}")
        if "secret" in names:
            print(f"Bidders who are being sent a new code: {_send_new_codes(data, url)}.")
    print("Start cebur, and take a backup.")
    return 0


def _send_new_codes(data: DataDir, url: str) -> int:
    """Returns how many notices it queued."""
    os.environ.update(CEBUR_DATA=str(data.path), DATABASE_URL=url)
    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from apps.convocatorias.services.new_codes import send_every_live_code

    try:
        call_command("migrate", verbosity=0, skip_checks=True)
        return send_every_live_code()
    finally:
        connection.close()
        connection.close_pool()  # type: ignore[attr-defined]
