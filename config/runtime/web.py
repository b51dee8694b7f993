"""One web process: uvicorn on a socket that is already bound."""

import os
import socket
import sys

import uvicorn

from config.asgi import application

# A proxy on the same machine would otherwise give every visitor one address.
LOOPBACK = "127.0.0.1,::1"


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
    server.run(sockets=[listener])
