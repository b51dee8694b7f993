"""The drill that must pass is `make drill`. These show that it can fail."""

import re
import subprocess
import sys
from argparse import Namespace
from contextlib import ExitStack

import pytest

from apps.core.refusals import Refusal
from drills import plans
from drills.__main__ import choose_plan, main
from drills.faults import FAULTS, NETWORK_FAULTS
from scripts.server import own_environment

# By the guard that is removed: the promise that breaks, and how.
BREACHES = {
    "close": ("No bid is late, and none on time is refused", "after the close"),
    "auction-lock": ("Folios have no gaps", "follows folio"),
    "idempotency": ("No bid is doubled, or stored and not acknowledged", "is stored 2 times"),
    "balances": ("The ledger balances", "away from its entries"),
    "mail-retry": ("Every notice arrives", "never reached"),
}


def drill(*arguments):
    command = [sys.executable, "-m", "drills", *map(str, arguments)]
    return subprocess.run(command, env=own_environment(), capture_output=True, text=True, timeout=1500)


def test_the_checker_names_the_promise_that_each_missing_guard_breaks(tmp_path, demo_backup):
    without = [f"--without={guard}" for guard in BREACHES]
    faults = ["--fault=hold-auction", "--fault=stop-mail", "--together"]
    done = drill(*faults, *without, "--backup", demo_backup, "--logs", tmp_path / "logs")
    assert done.returncode == 1 and "Traceback" not in done.stderr, done
    broken = dict(re.findall(r"^FAILS +(.*) \([\d,]+\)\n((?: .*\n)+)", done.stdout, re.M))
    assert [guard for guard, (promise, how) in BREACHES.items() if how not in broken.get(promise, "")] == [], (
        done.stdout
    )
    assert not broken.keys() & {"Service goes on, or comes back", "No acknowledged bid is lost"}, done.stdout


def test_a_mistake_starts_nothing(tmp_path, monkeypatch, capsys):
    mistakes = ["--fault=meteor", "--without=luck", "--together", f"--logs={tmp_path}", f"--backup={tmp_path}/no"]
    mistakes += ["--count=5", "--seed=1 --count=0", "--seed=1 --count=101", "--seed=1 --first=0", "--seed=1 --short"]
    for mistake in mistakes:
        monkeypatch.setattr(sys, "argv", ["drills", *mistake.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        said = capsys.readouterr()
        assert (ended.value.code, said.out) == (2, "") and "error: " in said.err


def list_rounds(plan):
    """Each round's number, its faults, and whether it strikes across a close."""
    rounds = [(one, one is script.across) for script in plan for one in (*script.before, script.across)]
    return [(one.number, one.faults, is_across) for one, is_across in rounds if one.faults]


def test_a_seed_always_gives_the_same_rounds_and_any_one_can_be_replayed_alone():
    rounds = list_rounds(plans.plan_seeded(25, first=1, count=100))
    assert [number for number, _faults, _is_across in rounds] == list(range(1, 101))
    assert rounds == [list_rounds(plans.plan_seeded(25, first=number, count=1))[0] for number in range(1, 101)]
    assert rounds != list_rounds(plans.plan_seeded(26, first=1, count=100))
    # The figures in docs/drills.md are of this seed's rounds.
    assert rounds[4] == (5, ["kill-fix", "cancel-commits"], True)
    assert set(NETWORK_FAULTS) <= {fault for _number, faults, _is_across in rounds for fault in faults} <= set(FAULTS)


def test_where_no_namespace_can_be_made_only_the_short_drill_goes_on(tmp_path, monkeypatch, capsys):
    (ip := tmp_path / "ip").write_text("#!/bin/sh\necho Operation not permitted >&2\nexit 1\n")
    ip.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with ExitStack() as stack:
        plan, network = choose_plan(Namespace(short=True, seed=None, fault=None), stack)
        assert not plans.needs_network(plan) and not network.hosts and "promotes no standby" in capsys.readouterr().out
        with pytest.raises(Refusal, match=r"cannot be made here \(Operation not permitted"):
            choose_plan(Namespace(short=False, seed=1, first=None, count=None, fault=None), stack)
