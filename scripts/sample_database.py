"""Saves a fresh demo's database as this release's sample, which every later release must open whole."""

import gzip
import subprocess
import tempfile
from pathlib import Path

from config.runtime import builds
from scripts.server import Server

FORMATS = Path(__file__).parents[1] / "tests/formats"


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), environment={"CEBUR_BUILDS": "wheels"}) as server,
    ):
        pg_dump = str(builds.find_wheels_postgres("pg_dump").program)
        options = ["--no-owner", "--no-privileges", "--rows-per-insert=1000"]
        lines = subprocess.check_output([pg_dump, *options, server.database_url], text=True).splitlines()
    # The test loads it without psql, and so without psql's own commands.
    sql = "\n".join(line for line in lines if not line.startswith(("--", "\\")))
    target = FORMATS / f"demo-{len(list(FORMATS.glob('demo-*'))) + 1}.sql.gz"
    target.write_bytes(gzip.compress(sql.encode(), mtime=0))
    print(target)


if __name__ == "__main__":
    main()
