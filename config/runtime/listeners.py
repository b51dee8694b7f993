"""The sockets that a server listens on. The supervisor binds and shares them, so a busy port is reported at once and a
restart drops no connection that is waiting."""

import socket
import ssl
from collections.abc import Mapping
from contextlib import suppress

from apps.core.refusals import Refusal
from config.datadir import DataDir, write_private

FIX_PORT = 9878


def bind(host: str, port: int, option: str, *, listens: bool = False) -> socket.socket:
    """`option` is the one that chooses another port."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        if listens:
            listener.listen()
    except (OSError, OverflowError) as error:
        listener.close()
        message = "Cannot listen on %(host)s port %(port)s: %(cause)s. Choose another with %(option)s."
        cause = getattr(error, "strerror", error)
        raise Refusal("bad_port", message, host=host, port=port, cause=cause, option=option) from None
    return listener


def listen(host: str, port: int, option: str) -> socket.socket:
    """Two sockets can be bound to one port, and only listening claims it."""
    return bind(host, port, option, listens=True)


def for_fix(host: str, port: int | None, data: DataDir) -> socket.socket:
    """With no `port`, the usual one or else a free one, which is kept for next time as counterparties now know it."""
    if port is not None:
        return listen(host, port, "--fix-port")
    kept = data.path / "fix.port"
    with suppress(Refusal, OSError, ValueError):
        return listen(host, int(kept.read_text()), "--fix-port")
    try:
        listener = listen(host, FIX_PORT, "--fix-port")
        kept.unlink(missing_ok=True)
    except Refusal:
        listener = listen(host, 0, "--fix-host")
        write_private(kept, f"{listener.getsockname()[1]}\n")
        print(f"Port {FIX_PORT} is busy, so FIX takes port {listener.getsockname()[1]}.", flush=True)
    return listener


def fix_tls(environment: Mapping[str, str]) -> ssl.SSLContext | None:
    """With an authority, each counterparty must also show a certificate that it signed."""
    certificate, key, authority = (environment.get(f"CEBUR_FIX_TLS_{name}") for name in ("CERT", "KEY", "CLIENT_CA"))
    if not certificate:
        if key or authority:
            raise Refusal("bad_tls", "TLS for FIX needs a certificate. Set CEBUR_FIX_TLS_CERT to its PEM file.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    names = "CEBUR_FIX_TLS_CERT or CEBUR_FIX_TLS_KEY"
    try:
        # An encrypted key is refused, as nobody is there to type its password.
        context.load_cert_chain(certificate, key or None, password="")
        if authority:
            names, context.verify_mode = "CEBUR_FIX_TLS_CLIENT_CA", ssl.CERT_REQUIRED
            context.load_verify_locations(authority)
    except OSError as error:
        raise Refusal("bad_tls", "Cannot use %(names)s: %(cause)s.", names=names, cause=error.strerror) from None
    return context
