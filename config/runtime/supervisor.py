"""Starts child processes, restarts those that die, and stops them in order."""

import ctypes
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from apps.core.refusals import Refusal

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class Stopped(Exception):
    """A signal asked for everything to stop."""


@dataclass
class Child:
    name: str
    command: list[str]
    options: dict[str, Any] = field(default_factory=dict)
    stop_signal: int = signal.SIGTERM
    orphan_signal: int = signal.SIGKILL
    grace: float = 10
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    delay: float = 0

    def start(self) -> subprocess.Popen[bytes]:
        self.started = time.monotonic()
        # In a session of its own Ctrl-C does not reach it, so the supervisor decides the order of stopping.
        self.process = subprocess.Popen(
            self.command, stdin=subprocess.DEVNULL, start_new_session=True, preexec_fn=self._tie, **self.options
        )
        return self.process

    def _tie(self) -> None:
        if _prctl:
            _prctl(_PR_SET_PDEATHSIG, int(self.orphan_signal))

    def revive(self) -> None:
        if self.process is None or self.process.poll() is None or time.monotonic() < self.started + self.delay:
            return
        print(f"cebur: {self.name} ended with status {self.process.returncode}; restarting it", file=sys.stderr)
        short_lived = time.monotonic() - self.started < 10
        self.delay = min(5, self.delay * 2 + 0.25) if short_lived else 0
        self.start()


class Supervisor:
    def __init__(self) -> None:
        self._stages: list[list[Child]] = []
        self._asked_to_stop = False

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def catch_signals(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: setattr(self, "_asked_to_stop", True))

    def start(self, *children: Child) -> None:
        """Children started together stop together, before those started earlier."""
        self._stages.append(list(children))
        for child in children:
            child.start()

    def run_once(self, child: Child) -> int:
        process = child.start()
        try:
            while process.poll() is None:
                self.pause(0.05)
        finally:
            _stop([child])
        return process.returncode

    def wait_until(self, ready: Callable[[], bool], *, what: str, seconds: float = 120, hint: str = "") -> None:
        deadline = time.monotonic() + seconds
        while not ready():
            if time.monotonic() > deadline:
                raise Refusal("not_ready", "%(what)s did not start. %(hint)s", what=what, hint=hint)
            self.pause(0.1)

    def watch(self) -> None:
        while True:
            self.pause(0.2)

    def stop(self) -> None:
        while self._stages:
            _stop(self._stages.pop())

    def pause(self, seconds: float) -> None:
        """Sleeps, and then restarts any child that died. It raises `Stopped` if a signal came meanwhile."""
        time.sleep(seconds)
        if self._asked_to_stop:
            raise Stopped
        for stage in self._stages:
            for child in stage:
                child.revive()


def _stop(children: list[Child]) -> None:
    running = [(child, child.process) for child in children if child.process and child.process.poll() is None]
    for child, process in running:
        process.send_signal(child.stop_signal)
    for child, process in running:
        try:
            process.wait(child.grace)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
