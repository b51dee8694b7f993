"""The clients' own log of what they asked and were told. The checker trusts this, and nothing that the product says."""

import json
import threading
from collections import Counter
from pathlib import Path


class Diary:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self.taken: Counter[str] = Counter()
        path.write_text("")

    def write(self, kind: str, *, is_taken: bool = False, **facts: object) -> None:
        line = json.dumps({"kind": kind, "is_taken": is_taken, **facts}, default=str)
        with self._lock, self.path.open("a") as log:
            log.write(line + "\n")
            self.taken[kind] += is_taken
