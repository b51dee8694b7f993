"""A counterparty, which talks to a conversation directly or to a gateway over a socket."""

import socket
import ssl
from datetime import UTC, datetime

from apps.fix.rules import wire
from apps.fix.services import desks, logons
from apps.fix.services.conversation import Conversation


def now():
    return datetime.now(UTC)


def fields_of(text):
    return [(int(tag), value) for tag, _, value in (field.partition("=") for field in text.split("|") if field)]


def raw(kind, number, text="", *, sender="ALFA1", target="UNO", at=None):
    # Read once: an OrigSendingTime a millisecond after the SendingTime is refused.
    stamp = wire.time_text(at or now())
    header = [(35, kind), (34, number), (49, sender), (52, stamp), (56, target)]
    return wire.encode([*header, *fields_of(text.replace("NOW", stamp))])


def message(*arguments, **options):
    return wire.parse(raw(*arguments, **options))


def order(name, side=1, qty=100, price="100", more="", symbol="ACME A"):
    kind = f"40=2|44={price}" if price else "" if "40=" in more else "40=1"
    return "D", f"11={name}|55={symbol}|54={side}|38={qty}|{kind}|60=NOW|{more}"


def replace(name, earlier, *arguments, **terms):
    return "G", f"41={earlier}|{order(name, *arguments, **terms)[1]}"


def cancel(name, earlier, side=1):
    return "F", f"41={earlier}|11={name}|55=ACME A|54={side}|60=NOW"


def brief(messages, *tags):
    return [" ".join(one[tag] or "-" for tag in tags) for one in messages]


class Counterparty:
    def __init__(self, session, password):
        self.session, self.password, self.number = session, password, 0

    def encode(self, kind, text=""):
        self.number += 1
        return raw(kind, self.number, text, sender=self.session.sender, target=self.session.target)

    def logon(self, more="", password=None, heartbeat=30):
        credentials = f"553={self.session.user.username}|554={password or self.password}"
        return self.encode("A", f"98=0|108={heartbeat}|{credentials}|{more}")


class Direct(Counterparty):
    """The test takes the gateway's part, and runs the turns."""

    def connect(self, more=""):
        logon = wire.parse(self.logon(more))
        self.held = logons.take_session(logons.admit_logon(logon, "192.0.2.1", now()), "192.0.2.1")
        self.conversation = Conversation(self.held, desks.open_desk(self.held), now())
        self.conversation.backlog.append(logon)
        return self.turns()

    def disconnect(self):
        logons.hang_up(self.held, "Cut")

    def send(self, *messages):
        self.conversation.backlog.extend(wire.parse(self.encode(*one)) for one in messages)
        return self.turns()

    def turns(self, **news):
        data = self.conversation.turn(now(), **news)
        while self.conversation.has_work:
            data += self.conversation.turn(now())
        return list(wire.Framer().feed(data))


class Remote(Counterparty):
    def open(self, port, tls=None):
        self.socket, self.framer, self.waiting = socket.create_connection(("127.0.0.1", port), 20), wire.Framer(), []
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="localhost")
        return self

    def connect(self, port, tls=None, **logon):
        """The answer to its Logon, or None if it was turned away."""
        self.open(port, tls).socket.sendall(self.logon(**logon))
        if (answer := self.next()) is None:
            self.number -= 1
            self.socket.close()
        return answer

    def send(self, *messages):
        self.socket.sendall(b"".join(self.encode(*one) for one in messages))

    def next(self):
        while not self.waiting:
            try:
                data = self.socket.recv(2**16)
            except (ConnectionResetError, ssl.SSLError):
                return None
            if not data:
                return None
            self.waiting += self.framer.feed(data)
        return self.waiting.pop(0)

    def take(self, count):
        return [self.next() for _ in range(count)]
