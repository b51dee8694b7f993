"""`make drill`: faults in a throwaway cluster, and then the checker's verdict."""

import argparse
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from apps.core.refusals import Refusal
from drills import checker, guards, network, plans, rounds
from drills.clock import Clock
from drills.cluster import HOSTS, PATIENCE, Cluster
from drills.crowd import Crowd
from drills.diary import Diary
from drills.faults import FAULTS
from drills.stage import Stage, Stalled

MOST_FAULTS = 3
COUNT = 10


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m drills", description="By default, one auction for each fault.")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--short", action="store_true", help="one auction, with most faults in turn")
    which.add_argument("--fault", action="append", choices=FAULTS, metavar="NAME", help="only: %(choices)s")
    which.add_argument("--seed", type=int, metavar="N", help="rounds of mixed faults, always the same for one seed")
    parser.add_argument("--count", type=int, metavar="N", help=f"how many of the seed's rounds (default {COUNT})")
    parser.add_argument("--first", type=int, metavar="N", help="the round to start from, to replay one (default 1)")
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
    if options.seed is None and (options.count, options.first) != (None, None):
        parser.error("--count and --first need --seed")
    if options.count is not None and not 1 <= options.count <= plans.MOST_ROUNDS:
        parser.error(f"--count must be from 1 to {plans.MOST_ROUNDS}. For more, run it again with --first")
    if options.first is not None and options.first < 1:
        parser.error("--first must be 1 or more")
    logs, began = options.logs or Path(tempfile.mkdtemp(prefix="cebur-drill-")), time.monotonic()
    try:
        logs.mkdir(parents=True, exist_ok=not options.logs)
    except OSError as error:
        parser.error(f"cannot create {logs}: {error.strerror}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ExitStack() as stack:
            plan, hosts = choose_plan(options, stack)
            verdict = drill(plan, hosts, options.without, logs, options.backup)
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


def choose_plan(options: argparse.Namespace, stack: ExitStack) -> tuple[list[plans.Script], network.Network]:
    """Returns it with the network that it needs. Only the short drill does without one that it cannot have."""
    faults = [one for one in FAULTS if one in (options.fault or FAULTS)]
    if options.short:
        plan = plans.plan_short(has_network=True)
    elif options.seed is not None:
        plan = plans.plan_seeded(options.seed, first=options.first or 1, count=options.count or COUNT)
    else:
        plan = [plans.script_of(*faults)] if options.together else [plans.script_of(one) for one in faults]
    if options.seed is None and not plans.needs_network(plan):
        return plan, network.Network()
    try:
        return plan, stack.enter_context(network.create(HOSTS))
    except Refusal as refusal:
        if not options.short:
            raise
        print(f"{refusal.detail()} So this drill stays on loopback, and promotes no standby.")
        return plans.plan_short(has_network=False), network.Network()


def drill(
    plan: Sequence[plans.Script], hosts: network.Network, without: Sequence[str], logs: Path, backup: Path | None = None
) -> checker.Verdict:
    print("Starting PostgreSQL, Redis, nginx and two of each role", flush=True)
    with (
        tempfile.TemporaryDirectory() as copy,
        Cluster(logs, guards.remove_from_source(without, Path(copy)), backup, hosts) as cluster,
    ):
        guards.remove_from_database(without, cluster)
        clock, diary, stalls = Clock(cluster), Diary(logs / "told.jsonl"), []
        stage = Stage(cluster, clock, diary, Crowd(cluster, clock, diary))
        try:
            with stage.crowd:
                rounds.play(stage, plan)
            rounds.next_day(stage)
        except (Stalled, TimeoutError) as stall:
            stalls.append(f"{stage.round}: {stall}" if stage.round else str(stall))
            cluster.start(*(name for name in cluster.ended() if name != cluster.standby))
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
