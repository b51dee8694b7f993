"""Whether the services' URLs can be read. A parser's own complaint quotes the password, so none is passed on."""

import re
from collections.abc import Mapping
from urllib.parse import urlsplit

import psycopg
from psycopg.conninfo import conninfo_to_dict

from apps.core.refusals import Refusal

_SCHEMES = {
    "REDIS_URL": ("redis://", "rediss://", "unix://"),
    "EMAIL_URL": ("smtp://", "smtp+tls://", "smtp+ssl://"),
}
_EXAMPLES = {
    "DATABASE_URL": "postgresql://user:password@host/database",
    "REDIS_URL": "redis://:password@host:6379/0",
    "EMAIL_URL": "smtp+tls://user:password@host:587",
}


def check_spelling(environment: Mapping[str, str]) -> None:
    """It asks no service, as a role must outlive one that is down."""
    for name, schemes in _SCHEMES.items():
        if (url := environment.get(name)) and not url.startswith(schemes):
            choices = f"{', '.join(schemes[:-1])} or {schemes[-1]}"
            raise Refusal("bad_url", "%(name)s must start with %(choices)s.", name=name, choices=choices)
    check_readable(environment)


def check_readable(environment: Mapping[str, str]) -> None:
    for name, example in _EXAMPLES.items():
        reads = _libpq_reads if name == "DATABASE_URL" else _urllib_reads
        if (url := environment.get(name)) and not reads(url):
            message = "%(name)s must look like %(example)s. Percent-encode any of @ / ? # %% [ ] in the password."
            raise Refusal("bad_url", message, name=name, example=example)


def _libpq_reads(url: str) -> bool:
    """A bare @ or / ends a password early, and the rest would be named in errors as the host, port or database."""
    try:
        options = conninfo_to_dict(url)
    except (psycopg.Error, ValueError):
        return False
    is_cut = re.match(r"postgres(ql)?://([^/@]*@[^/?]*@|[^/]*:[^/]*/[^?]*@)", url)
    return not is_cut and bool(re.fullmatch(r"[\d, ]*", str(options.get("port", ""))))


def _urllib_reads(url: str) -> bool:
    try:
        parts = urlsplit(url)
        _port = parts.port
    except ValueError:
        return False
    after_the_host = parts.path + parts.query.partition("=")[0] + parts.fragment
    return not parts.netloc or parts.scheme == "unix" or "@" not in after_the_host
