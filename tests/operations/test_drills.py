"""The drill that must pass is `make drill`. These show that it can fail."""

import re
import subprocess
import sys

import pytest

from drills.__main__ import main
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
    for mistake in ("--fault=meteor", "--without=luck", "--together", f"--logs={tmp_path}", f"--backup={tmp_path}/no"):
        monkeypatch.setattr(sys, "argv", ["drills", mistake])
        with pytest.raises(SystemExit) as ended:
            main()
        said = capsys.readouterr()
        assert (ended.value.code, said.out) == (2, "") and "error: " in said.err
