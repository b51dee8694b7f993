"""A mail server that writes down what it was given."""

import email
import json
from pathlib import Path
from typing import Any

from aiosmtpd.controller import Controller


class Mailbox:
    def __init__(self, log: Path, address: str, port: int) -> None:
        self.log, self.address, self.port = log, address, port
        self._server: Controller | None = None
        log.touch()

    def start(self) -> None:
        self._server = Controller(
            self, hostname=self.address, port=self.port, server_hostname="drill", ready_timeout=60
        )
        self._server.start()

    def stop(self) -> None:
        if self._server:
            self._server.stop()
            self._server = None

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        message_id = email.message_from_bytes(envelope.content)["Message-ID"].strip()
        with self.log.open("a") as log:
            log.write(json.dumps({"id": message_id, "to": envelope.rcpt_tos[0]}) + "\n")
        return "250 OK"
