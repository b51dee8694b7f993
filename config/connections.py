"""How the services are reached. Off this machine it is by verified TLS, unless CEBUR_PLAIN_HOSTS names the host."""

import ipaddress
import os
import ssl
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import environ
from psycopg.conninfo import conninfo_to_dict

from apps.core.refusals import Refusal

_NOT_ENCRYPTED = (
    "%(name)s would reach %(host)s without verified TLS. %(remedy)s. "
    "If the network to it is private, add %(host)s to CEBUR_PLAIN_HOSTS instead."
)


def mail_settings(url: str) -> dict[str, Any]:
    """Django verifies the certificate, and sends nothing to a server that does not offer STARTTLS."""
    found = environ.Env.email_url_config(url)
    if needs_tls(found["EMAIL_HOST"]) and not found.get("EMAIL_USE_SSL"):
        found["EMAIL_USE_TLS"] = True
    return found


def celery_settings(redis_url: str) -> dict[str, Any]:
    found: dict[str, Any] = {
        "CELERY_BROKER_URL": redis_url.replace("unix://", "redis+socket://", 1).replace("?db=", "?virtual_host=")
    }
    if redis_url.startswith("rediss://"):
        # Given no options, Celery accepts any certificate.
        found["CELERY_BROKER_USE_SSL"] = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    return found


def needs_tls(host: str | None) -> bool:
    named = [name.strip().lower() for name in os.environ.get("CEBUR_PLAIN_HOSTS", "").split(",")]
    # A path or an @ names a Unix socket.
    if not host or host.startswith(("/", "@")) or host.lower() in ("localhost", *named):
        return False
    try:
        return not ipaddress.ip_address(host).is_loopback
    except ValueError:
        return True


def check_encrypted(environment: Mapping[str, str]) -> None:
    """Refuses a Redis or PostgreSQL URL that could be overheard. It connects to nothing."""
    if url := environment.get("REDIS_URL"):
        _check_redis(url)
    if url := environment.get("DATABASE_URL"):
        _check_database(url)


def _check_redis(url: str) -> None:
    parts = urlsplit(url)
    options = dict(parse_qsl(parts.query))
    is_verified = (
        parts.scheme == "rediss"
        and options.get("ssl_cert_reqs", "required") == "required"
        and options.get("ssl_check_hostname", "true").lower() == "true"
    )
    if parts.scheme != "unix" and needs_tls(parts.hostname) and not is_verified:
        remedy = "Use rediss://, with ?ssl_ca_certs=FILE for an authority of your own"
        raise Refusal("not_encrypted", _NOT_ENCRYPTED, name="REDIS_URL", host=parts.hostname, remedy=remedy)


def _check_database(url: str) -> None:
    options = conninfo_to_dict(url)

    def option(name: str) -> str:
        return str(options.get(name) or os.environ.get(f"PG{name.upper()}", ""))

    # libpq makes the system's authorities imply verify-full.
    if option("sslmode") in ("verify-full", "verify-ca") or option("sslrootcert") == "system":
        return
    for host in (option("hostaddr") or option("host")).split(","):
        if needs_tls(host):
            remedy = "Add ?sslmode=verify-full&sslrootcert=FILE"
            raise Refusal("not_encrypted", _NOT_ENCRYPTED, name="DATABASE_URL", host=host, remedy=remedy)


def read_networks(variable: str) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(text.strip()) for text in os.environ.get(variable, "").split(",") if text.strip()]
    except ValueError:
        message = "%(variable)s is a list of networks, like 10.20.0.0/16,192.168.1.7."
        raise Refusal("networks_invalid", message, variable=variable) from None
