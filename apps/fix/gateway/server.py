"""The gateway: it accepts connections, gives each its session, and wakes those that have something to hear."""

import asyncio
import logging
import socket
import ssl
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable
from contextlib import suppress

import psycopg
from django.db import Error as DatabaseError

from apps.fix.gateway import database
from apps.fix.gateway.database import Locks
from apps.fix.gateway.link import Link, frames, now
from apps.fix.models import Session
from apps.fix.queries import changes
from apps.fix.rules.wire import Message, TooLarge
from apps.fix.services import desks, logons
from apps.fix.services.conversation import Conversation, Superseded, why_withdrawn
from apps.fix.services.desk import Application

log = logging.getLogger(__name__)
# Seconds.
LOGON_WAIT, HANDOVER_WAIT, FAREWELL_WAIT, SWEEP_EVERY = 10, 1.5, 4, 2
SOONEST_LOOK, LATEST_LOOK = 0.004, 0.5
# Connections that have not logged on yet.
MOST_STRANGERS, MOST_STRANGERS_AN_ADDRESS = 400, 50
_FAULTS = (psycopg.Error, DatabaseError)


class Gateway:
    def __init__(
        self,
        listener: socket.socket,
        tls: ssl.SSLContext | None = None,
        application: Callable[[Session], Application] = desks.for_session,
    ) -> None:
        self._listener, self._tls, self._application = listener, tls, application
        self._links: dict[int, Link] = {}
        self._strangers: Counter[str] = Counter()
        self._connections: dict[asyncio.Task[None], asyncio.StreamWriter] = {}
        self._stirred, self.stopping = asyncio.Event(), asyncio.Event()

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
            # A copy, so that connections wait in the listener's queue while there is no server.
            server = await asyncio.start_server(self._accept, sock=self._listener.dup())
            chores = [self._hear(hints), self._watch(), self._keep_locks(), self._sweep(), self.stopping.wait()]
            tasks = [asyncio.ensure_future(chore) for chore in chores]
            try:
                done, _running = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                server.close()
                await self._dismiss_all()
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)

    async def _dismiss_all(self) -> None:
        for link in self._links.values():
            link.dismiss("The gateway is stopping")
        deadline = time.monotonic() + FAREWELL_WAIT
        while self._links and time.monotonic() < deadline:
            await asyncio.sleep(0.02)
        for writer in self._connections.values():
            writer.transport.abort()
        await asyncio.gather(*self._connections, return_exceptions=True)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        address = (writer.get_extra_info("peername") or ["?"])[0]
        if self._strangers.total() >= MOST_STRANGERS or self._strangers[address] >= MOST_STRANGERS_AN_ADDRESS:
            return writer.transport.abort()
        self._strangers[address] += 1
        if self._tls:
            # Or the first bytes of the handshake could be read before TLS takes the socket over.
            writer.transport.pause_reading()  # type: ignore[attr-defined]
        task = asyncio.create_task(self._attend(reader, writer, address))
        self._connections[task] = writer
        task.add_done_callback(self._connections.pop)

    async def _attend(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, address: str) -> None:
        try:
            incoming = frames(reader)
            try:
                logon = await self._first_message(incoming, writer)
                session = await self._claim(logon, address) if logon else None
            finally:
                self._strangers -= Counter([address])
            if logon and session:
                try:
                    await self._converse(session, logon, incoming, writer, address)
                finally:
                    await self._locks.release(session.id)
        except _FAULTS as error:
            log.warning("A FIX connection from %s was dropped: %s", address, error)
        except Exception:
            log.exception("A FIX connection from %s was dropped.", address)
        finally:
            writer.close()
            # Closing waits for what is unsent, which a counterparty that does not read would never take.
            asyncio.get_running_loop().call_later(FAREWELL_WAIT, writer.transport.abort)

    async def _first_message(
        self, incoming: AsyncIterator[Message | None], writer: asyncio.StreamWriter
    ) -> Message | None:
        with suppress(OSError, TooLarge):
            async with asyncio.timeout(LOGON_WAIT):
                if self._tls:
                    await writer.start_tls(self._tls)
                return await anext(incoming, None)
        return None

    async def _claim(self, logon: Message, address: str) -> Session | None:
        if (session := await database.call(logons.admit, logon, address, now())) is None:
            return None
        # A counterparty may be back before its last connection has been put away.
        deadline = time.monotonic() + HANDOVER_WAIT
        while not await self._locks.take(session.id):
            if time.monotonic() > deadline:
                await database.call(logons.note_refusal, session, address, "The session is already logged on.")
                return None
            await asyncio.sleep(0.05)
        return session

    async def _converse(
        self,
        admitted: Session,
        logon: Message,
        incoming: AsyncIterator[Message | None],
        writer: asyncio.StreamWriter,
        address: str,
    ) -> None:
        if (session := await database.call(logons.take, admitted, address)) is None:
            return
        conversation, why = Conversation(session, self._application(session), now()), "The gateway met a fault"
        conversation.backlog.append(logon)
        link = self._links[session.id] = Link(conversation, writer)
        self._stirred.set()
        try:
            with suppress(Superseded):
                why = await link.run(incoming)
        finally:
            try:
                await database.call(logons.hang_up, session, why)
            finally:
                del self._links[session.id]

    async def _hear(self, hints: psycopg.AsyncConnection[object]) -> None:
        """A command for the exchange, or news for a broker, means that reports are about to be due."""
        await hints.execute("LISTEN cebur_inbox; LISTEN cebur_news")
        async for _notice in hints.notifies():
            self._stirred.set()

    async def _watch(self) -> None:
        """Looks often just after something has happened, and less and less often while nothing does."""
        lookout, pause, thorough_at = changes.Lookout(), SOONEST_LOOK, 0.0
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(pause if self._links else None):
                    await self._stirred.wait()
            pause = SOONEST_LOOK if self._stirred.is_set() else min(LATEST_LOOK, 2 * pause)
            self._stirred.clear()
            if not self._links:
                lookout = changes.Lookout()
                continue
            await asyncio.sleep(SOONEST_LOOK)
            if is_thorough := time.monotonic() >= thorough_at:
                thorough_at = time.monotonic() + LATEST_LOOK
            found = await database.call(lookout.look, is_thorough=is_thorough)
            for session_id, link in self._links.items():
                if found.is_rare or session_id in found.sessions:
                    link.wake(is_rare=found.is_rare)
                    pause = SOONEST_LOOK

    async def _keep_locks(self) -> None:
        await self._locks.announce()
        while True:
            await asyncio.sleep(SWEEP_EVERY)
            await self._locks.ping()

    async def _sweep(self) -> None:
        while True:
            await database.call(logons.sweep, but=set(self._links))
            standings = await database.call(changes.standings, set(self._links)) if self._links else {}
            for session_id, standing in standings.items():
                # Its own turn reads the session again, so a stale answer here ends nothing.
                if (link := self._links.get(session_id)) and why_withdrawn(link.conversation.session, *standing):
                    link.wake()
            await asyncio.sleep(SWEEP_EVERY)
