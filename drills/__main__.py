"""`make drill`: faults in a throwaway cluster on loopback, and then the checker's verdict."""

import argparse
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from apps.core.refusals import Refusal
from drills import checker, guards, rounds
from drills.clock import Clock
from drills.cluster import PATIENCE, Cluster
from drills.crowd import Crowd
from drills.diary import Diary
from drills.faults import FAULTS
from drills.stage import Stage, Stalled

MOST_FAULTS = 3


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m drills", description="By default, one auction for each fault.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--short", action="store_true", help="one auction, with most faults in turn")
    which.add_argument("--fault", action="append", choices=FAULTS, metavar="NAME", help="only: %(choices)s")
    parser.add_argument("--together", action="store_true", help="every --fault in one auction")
    removing = {"choices": guards.GUARDS, "metavar": "GUARD", "help": "remove a guard, and so fail: %(choices)s"}
    parser.add_argument("--without", action="append", default=[], **removing)  # type: ignore[arg-type]
    parser.add_argument("--logs", type=Path, metavar="DIR", help="a new folder to keep them in")
    parser.add_argument(
        "--backup", type=Path, metavar="FILE", help="start from this backup of a demo, which is quicker"
    )
    options = parser.parse_args()
    if options.backup and not options.backup.is_file():
        parser.error(f"there is no file {options.backup}")
    if options.together and not options.fault:
        parser.error("--together needs --fault")
    faults = [one for one in FAULTS if one in (options.fault or FAULTS)]
    plan = [rounds.round_of(*faults)] if options.together else [rounds.round_of(one) for one in faults]
    logs, began = options.logs or Path(tempfile.mkdtemp(prefix="cebur-drill-")), time.monotonic()
    try:
        logs.mkdir(parents=True, exist_ok=not options.logs)
    except OSError as error:
        parser.error(f"cannot create {logs}: {error.strerror}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        verdict = drill([rounds.SHORT] if options.short else plan, options.without, logs, options.backup)
    except Refusal as refusal:
        parser.error(refusal.detail())
    except KeyboardInterrupt:
        print(f"Interrupted. The logs are in {logs}")
        return 130
    holds = _report(verdict)
    print(f"The drill {'passed' if holds else 'FAILED'} in {time.monotonic() - began:.0f} s.")
    if holds and not options.logs:
        shutil.rmtree(logs)
    else:
        print(f"The logs are in {logs}")
    return 0 if holds else 1


def drill(
    plan: Sequence[rounds.Round], without: Sequence[str], logs: Path, backup: Path | None = None
) -> checker.Verdict:
    print("Starting PostgreSQL, Redis, nginx and two of each role", flush=True)
    with (
        tempfile.TemporaryDirectory() as copy,
        Cluster(logs, guards.remove_from_source(without, Path(copy)), backup) as cluster,
    ):
        guards.remove_from_database(without, cluster)
        clock, diary, stalls = Clock(cluster), Diary(logs / "told.jsonl"), []
        try:
            with Crowd(cluster, clock, diary) as crowd:
                rounds.play(stage := Stage(cluster, clock, diary, crowd), plan)
            rounds.next_day(stage)
        except Stalled as stall:
            stalls.append(str(stall))
            cluster.start(*cluster.ended())
        told, mail = diary.path, cluster.mailbox.log
        verdict = checker.check(cluster.database_url, told=told, mail=mail, patience=0 if stalls else PATIENCE)
    return verdict._replace(faults={"Service goes on, or comes back": stalls, **verdict.faults})


def _report(verdict: checker.Verdict) -> bool:
    print()
    for promise, faults in verdict.faults.items():
        print(f"{'FAILS' if faults else 'ok':7}{promise}{f' ({len(faults):,})' * bool(faults)}")
        for fault in faults[:MOST_FAULTS]:
            print(f"{'':9}{fault}")
    print("\n" + ", ".join(f"{count:,} {name}" for name, count in verdict.figures.items()) + ".")
    return not any(verdict.faults.values())


if __name__ == "__main__":
    sys.exit(main())
