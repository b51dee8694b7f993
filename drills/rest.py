"""A user of the API who does as its manual says: with no answer, or a 5xx, it sends the same request again."""

import itertools
import threading
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import httpx

from drills.clock import Clock
from drills.diary import Diary


class Caller:
    def __init__(
        self, http: httpx.Client, account: Mapping[str, str], clock: Clock, diary: Diary, giving_up: threading.Event
    ) -> None:
        self.account, self._http, self._clock, self._diary, self._giving_up = account, http, clock, diary, giving_up

    def ask(self, path: str, body: object = None, method: str = "POST") -> Any:
        """For what must succeed, and is not itself on trial."""
        status, answer, _attempts = self._send("GET" if body is None else method, path, body, uuid.uuid4().hex)
        if status // 100 != 2:
            raise RuntimeError(f"{path} answered {status}: {answer}")
        return answer

    def commit(self, kind: str, path: str, body: object, *, key: str, times: int = 1, **facts: object) -> Any:
        """Returns the answer, if it was taken. More `times` stand for answers that were lost on their way back."""
        request = {"key": key, "user": self.account["username"], "body": body, "sent": self._clock.earliest()}
        for _ in range(times):
            status, answer, attempts = self._send("POST", path, body, key)
            told = {"status": status, "answer": answer, "attempts": attempts, "answered": self._clock.latest()}
            self._diary.write(kind, is_taken=status // 100 == 2, **request, **told, **facts)
        return answer if status // 100 == 2 else None

    def _send(self, method: str, path: str, body: object, key: str) -> tuple[int, Any, int]:
        headers = {"Authorization": f"Bearer {self.account['token']}", "Idempotency-Key": key}
        for attempts in itertools.count(1):
            with suppress(httpx.TransportError):
                answer = self._http.request(method, f"/api/v1/{path}", json=body, headers=headers)
                if answer.status_code < 500:
                    return answer.status_code, answer.json() if answer.content else None, attempts
            if self._giving_up.wait(0.2):
                break
        return 0, None, attempts
