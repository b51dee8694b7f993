"""One socket, with or without TLS."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import suppress

from apps.fix.rules.wire import Framer, Message, TooLarge

# Seconds. What a counterparty leaves unread is stored, so it can ask for it again.
LOGON_WAIT = 10
LONGEST_STALL = 30
CLOSING_WAIT = 4


class Line:
    def __init__(self, accepted: socket.socket, address: str) -> None:
        self._socket = accepted
        self.address = address
        self._reader = asyncio.StreamReader()
        self.incoming = self._frames()
        self._writer: asyncio.StreamWriter | None = None

    async def open(self, tls: ssl.SSLContext | None) -> Message | None:
        """The first message, unless it is late or garbled."""
        loop = asyncio.get_running_loop()
        stream = asyncio.StreamReaderProtocol(self._reader)
        with suppress(OSError, TooLarge):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            async with asyncio.timeout(LOGON_WAIT):
                transport, _stream = await loop.connect_accepted_socket(lambda: stream, self._socket, ssl=tls)
                self._writer = asyncio.StreamWriter(transport, stream, self._reader, loop)
                return await anext(self.incoming, None)
        return None

    async def write(self, data: bytes) -> None:
        """Raises TimeoutError if the counterparty has stopped reading. A line that is cut shows in `incoming`."""
        if self._writer and not self._writer.is_closing():
            self._writer.write(data)
            async with asyncio.timeout(LONGEST_STALL):
                with suppress(OSError):
                    await self._writer.drain()

    def close(self) -> None:
        if self._writer is None:
            return self._socket.close()
        self._writer.close()
        # Closing waits for what is unsent, which a counterparty that does not read would never take.
        asyncio.get_running_loop().call_later(CLOSING_WAIT, self._writer.transport.abort)

    async def _frames(self) -> AsyncIterator[Message | None]:
        framer = Framer()
        while data := await self._reader.read(2**15):
            for frame in framer.feed(data):
                yield frame
