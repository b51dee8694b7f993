"""Gateways and a QuickFIX client that a test starts on loopback, and a line between them that it can cut."""

import json
import queue
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psycopg
from django.conf import settings
from django.db import connection

from apps.fix.rules import wire
from scripts.server import CEBUR, eventually, free_port, own_environment
from tests.fix.peer import raw


def environment():
    known = connection.settings_dict
    url = psycopg.conninfo.make_conninfo(host=known["HOST"], user=known["USER"], dbname=known["NAME"])
    keys = {"CEBUR_SECRET_KEY": settings.SECRET_KEY, "CEBUR_SIGNING_KEY": settings.SIGNING_KEY}
    return own_environment() | keys | {"DATABASE_URL": url, "REDIS_URL": settings.REDIS_URL}


class Gateway:
    """`cebur fix` alone, with no data folder."""

    def __init__(self, log, **variables):
        self.port, self.log, self.variables = free_port(), log, variables

    def start(self):
        with self.log.open("a") as log:
            command = [CEBUR, "fix", "--port", str(self.port)]
            self.process = subprocess.Popen(command, env=environment() | self.variables, stdout=log, stderr=log)
        eventually(lambda: self.process.poll() is not None or self._is_listening(), 60)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Cable:
    """It can lose what either side sends, without either knowing, and can then be cut."""

    def __init__(self, gateway):
        self.listener, self.gateway, self.ends = socket.create_server(("127.0.0.1", 0)), gateway, []
        self.port, self.is_plugged, self.loses, self.lost = self.listener.getsockname()[1], True, set(), b""
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_plugged = False
        self._shut(*self.ends)

    def mend(self):
        self.loses, self.is_plugged = set(), True

    def close(self):
        self._shut(self.listener, *self.ends)

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self.listener.accept()[0]
                server = socket.socket()
                if not self.is_plugged or server.connect_ex(("127.0.0.1", self.gateway.port)):
                    client.close(), server.close()
                    continue
                self.ends += client, server
                for way in (("client", client, server), ("gateway", server, client)):
                    threading.Thread(target=self._carry, args=way, daemon=True).start()

    def _carry(self, speaker, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                if speaker in self.loses:
                    self.lost += data
                else:
                    sink.sendall(data)
        self._shut(source, sink)

    def _shut(self, *ends):
        for end in ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class QuickFix:
    def __init__(self, folder, port, session, password):
        given = {"folder": str(folder), "port": port, "sender": session.sender, "target": session.target}
        given |= {"username": session.user.username, "password": password}
        command = [sys.executable, str(Path(__file__).with_name("quickfix_client.py")), json.dumps(given)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.events = queue.Queue()
        threading.Thread(target=lambda: [self.events.put(line) for line in self.process.stdout], daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()

    def send(self, *messages):
        """QuickFIX writes its own header over the one given."""
        for kind, text in messages:
            print(json.dumps(raw(kind, 1, text).decode()), file=self.process.stdin, flush=True)

    def take(self, count):
        """The next messages that passed its dictionary and reached its application."""
        found = []
        while len(found) < count:
            told = json.loads(self.events.get(timeout=30))
            assert told["event"] != "invalid", told["raw"]
            if told["event"] == "message":
                found.append(wire.parse(told["raw"].encode()))
        return found

    def wait_for_logon(self):
        assert json.loads(self.events.get(timeout=30))["event"] == "logon"
