"""The gateway: it accepts connections, and gives each its session for as long as it has the database."""

import asyncio
import logging
import socket
import ssl
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import psycopg
from django.db import Error as DatabaseError

from apps.core.refusals import translatable as _
from apps.fix.gateway import database
from apps.fix.gateway.database import DOOR, HOUSE, Locks
from apps.fix.gateway.line import Line
from apps.fix.gateway.link import Link, now
from apps.fix.gateway.watch import Watch
from apps.fix.models import Session
from apps.fix.queries import changes
from apps.fix.rules.wire import Message
from apps.fix.services import desks, logons
from apps.fix.services.conversation import Conversation, Superseded, find_reason_to_log_out
from apps.fix.services.desk import Application

log = logging.getLogger(__name__)
# Seconds.
HANDOVER_WAIT = 1.5
FAREWELL_WAIT = 4
SWEEP_EVERY = 2
# Connections that have not logged on yet.
MOST_STRANGERS = 400
MOST_STRANGERS_AN_ADDRESS = 50
_FAULTS = (psycopg.Error, DatabaseError)


class Gateway:
    def __init__(
        self,
        listener: socket.socket,
        tls: ssl.SSLContext | None = None,
        application: Callable[[Session], Application] = desks.open_desk,
    ) -> None:
        self._listener = listener
        self._tls = tls
        self._application = application
        self._links: dict[int, Link] = {}
        self._strangers: Counter[str] = Counter()
        self._connections: set[asyncio.Task[None]] = set()
        self._watch = Watch(self._links)
        self.stopping = asyncio.Event()

    async def run(self) -> None:
        """Without the database it can hold no session, so it drops them all and starts again."""
        while not self.stopping.is_set():
            try:
                await self._serve()
            except _FAULTS as error:
                log.warning("The FIX gateway waits for its database: %s", error)
                await asyncio.sleep(1)

    async def _serve(self) -> None:
        async with await database.connect() as own, await database.connect() as hints:
            self._locks = Locks(own)
            chores = [self._accept(), self._keep_locks(), self._sweep(), self._watch.hear(hints), self._watch.keep()]
            tasks = [asyncio.ensure_future(chore) for chore in (*chores, self.stopping.wait())]
            try:
                done, _running = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                # Meanwhile new connections wait in the listener's queue.
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)
                await self._dismiss_all()

    async def _dismiss_all(self) -> None:
        for link in self._links.values():
            link.dismiss(_("The gateway is stopping"))
        deadline = time.monotonic() + FAREWELL_WAIT
        while self._links and time.monotonic() < deadline:
            await asyncio.sleep(0.02)
        # What is cancelled here is put away by the next sweep, as after a crash.
        for task in self._connections:
            task.cancel()
        await asyncio.gather(*self._connections, return_exceptions=True)

    async def _accept(self) -> None:
        self._listener.setblocking(False)
        while True:
            try:
                accepted, (address, *_port) = await asyncio.get_running_loop().sock_accept(self._listener)
            except OSError as error:
                log.warning("The FIX gateway cannot take a connection: %s", error)
                await asyncio.sleep(0.5)
                continue
            if self._strangers.total() >= MOST_STRANGERS or self._strangers[address] >= MOST_STRANGERS_AN_ADDRESS:
                accepted.close()
                continue
            self._strangers[address] += 1
            self._connections.add(task := asyncio.create_task(self._attend(accepted, address)))
            task.add_done_callback(self._connections.discard)

    async def _attend(self, accepted: socket.socket, address: str) -> None:
        line = Line(accepted, address)
        try:
            try:
                logon = await line.open(self._tls)
                session = await self._claim(logon, address) if logon else None
            finally:
                self._strangers -= Counter([address])
            if logon and session:
                try:
                    await self._converse(session, logon, line)
                finally:
                    await self._locks.release(session.id)
        except _FAULTS as error:
            log.warning("A FIX connection from %s was dropped: %s", address, error)
        except Exception:
            log.exception("A FIX connection from %s was dropped.", address)
        finally:
            line.close()

    async def _claim(self, logon: Message, address: str) -> Session | None:
        if (session := await DOOR.call(logons.admit_logon, logon, address, now())) is None:
            return None
        # A counterparty may be back before its last connection has been put away.
        deadline = time.monotonic() + HANDOVER_WAIT
        while not await self._locks.take(session.id):
            if time.monotonic() > deadline:
                await DOOR.call(logons.note_refusal, session, address, _("The session is already logged on."))
                return None
            await asyncio.sleep(0.05)
        return session

    async def _converse(self, admitted: Session, logon: Message, line: Line) -> None:
        if (session := await DOOR.call(logons.take_session, admitted, line.address)) is None:
            return
        conversation = Conversation(session, self._application(session), now())
        why = _("The gateway met a fault")
        conversation.backlog.append(logon)
        link = self._links[session.id] = Link(conversation, line)
        self._watch.stir()
        try:
            with suppress(Superseded):
                why = await link.run()
        finally:
            try:
                await link.lane.call(logons.hang_up, session, why)
            finally:
                del self._links[session.id]

    async def _keep_locks(self) -> None:
        await self._locks.announce()
        while True:
            await asyncio.sleep(SWEEP_EVERY)
            await self._locks.ping()

    async def _sweep(self) -> None:
        while True:
            await HOUSE.call(logons.sweep, but=set(self._links))
            standings = await HOUSE.call(changes.standings, set(self._links)) if self._links else {}
            for session_id, standing in standings.items():
                # Its own turn reads the session again, so a stale answer here ends nothing.
                if (link := self._links.get(session_id)) and find_reason_to_log_out(
                    link.conversation.session, *standing
                ):
                    link.wake()
            await asyncio.sleep(SWEEP_EVERY)
