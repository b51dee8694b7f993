"""One web process: uvicorn on a socket that is already bound."""

import asyncio
import os
import socket
import sys

import uvicorn
import uvloop
from django.db import connection

from config.asgi import application, lanes
from config.lanes import LANES
from config.pulse import keep_pulse

# A proxy on the same machine would otherwise give every visitor one address.
LOOPBACK = "127.0.0.0/8,::1,::ffff:127.0.0.0/104"


def serve_web(listener: socket.socket, *, host: str, port: int) -> None:
    # A thread that holds a lock in the database would otherwise wait 5 ms for the interpreter after each statement.
    sys.setswitchinterval(0.0005)
    config = uvicorn.Config(
        application,
        host=host,
        port=port,
        interface="asgi3",
        lifespan="off",
        ws="none",
        access_log=False,
        log_level="warning",
        server_header=False,
        forwarded_allow_ips=os.environ.get("CEBUR_TRUSTED_PROXIES") or LOOPBACK,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    server = uvicorn.Server(config)
    application.is_stopping = lambda: server.should_exit
    # A connection for every thread, so that no lane waits for another's.
    connection.pool.resize(1, sum(lane.threads for lane in LANES))  # type: ignore[attr-defined]
    uvloop.run(_serve(server, listener))


async def _serve(server: uvicorn.Server, listener: socket.socket) -> None:
    pulse = asyncio.create_task(keep_pulse(lanes))
    await server.serve(sockets=[listener])
    pulse.cancel()
