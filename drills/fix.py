"""A member's FIX line, which goes to the other gateway when it is cut. It shares no code with the product's."""

import itertools
import re
import socket
import threading
from datetime import UTC, datetime

from drills.cluster import Cluster
from drills.diary import Diary

_MESSAGE = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.S)


def _now() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"


class Line:
    def __init__(self, cluster: Cluster, diary: Diary, giving_up: threading.Event) -> None:
        self._cluster, self._diary, self._giving_up = cluster, diary, giving_up
        self._session, self._gateways = cluster.demo["fix_member"], itertools.cycle(("fix-1", "fix-2"))
        self._socket: socket.socket | None = None
        self.gateway = ""

    def order(self, key: str, *, symbol: str, side: str, qty: int, price: str) -> None:
        naming, is_repeat = f"11={key}|55={symbol}|54={1 if side == 'buy' else 2}", False
        request = {"key": key, "user": self._session["username"], "body": {"side": side, "qty": qty, "price": price}}
        while not self._giving_up.is_set():
            try:
                if not self._socket:
                    self._log_on()
                self._send("D", f"{'97=Y|' * is_repeat}{naming}|38={qty}|40=2|44={price}|60={_now()}")
                if is_repeat:
                    # The first may have been taken, and then this one gets no answer of its own.
                    self._send("H", naming)
                while (report := self._next()).get("11") != key:
                    pass
            except OSError:
                self.close()
                is_repeat = True
                self._giving_up.wait(0.2)
                continue
            is_taken = report["37"].isdigit()
            answer = {"id": int(report["37"])} if is_taken else report
            self._diary.write("fix", is_taken=is_taken, **request, answer=answer, attempts=1 + is_repeat)
            return
        self._diary.write("fix", **request, status=0)

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def _log_on(self) -> None:
        self.gateway, self._numbers, self._unread = next(self._gateways), itertools.count(1), b""
        plain = socket.create_connection(self._cluster.place_of(self.gateway), 30)
        self._socket = self._cluster.tls.wrap_socket(plain, server_hostname="127.0.0.1")
        self._send("A", f"98=0|108=300|141=Y|553={self._session['username']}|554={self._session['password']}")
        self._next()

    def _send(self, kind: str, fields: str) -> None:
        assert self._socket
        parties = f"49={self._session['sender']}|56={self._session['target']}"
        body = f"35={kind}|34={next(self._numbers)}|{parties}|52={_now()}|{fields}|"
        data = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
        self._socket.sendall(data + b"10=%03d\x01" % (sum(data) % 256))

    def _next(self) -> dict[str, str]:
        assert self._socket
        while not (found := _MESSAGE.match(self._unread)):
            if not (data := self._socket.recv(2**16)):
                raise ConnectionResetError
            self._unread += data
        self._unread = self._unread[found.end() :]
        message = dict(field.split("=", 1) for field in found[0].decode("latin-1").split("\x01") if field)
        if message["35"] == "5":
            raise ConnectionResetError
        if message.get("150") == "F":
            self._diary.write("fill", order=message["37"], execution=message["17"], qty=message["32"])
        return message
