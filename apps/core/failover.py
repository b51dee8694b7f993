"""Connections that follow a promoted standby, and never report as done what only the primary has.

docs/failover.md explains each case. Settings import this, so it knows no Django.
"""

import os
import threading
from contextlib import suppress
from typing import Any, ClassVar, Self

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo, timeout_from_conninfo

# It changes no table, and its commit waits until the standby has all that was written before it.
AWAIT_STANDBY = """
    SELECT pg_logical_emit_message(true, 'cebur', '')
    WHERE current_setting('synchronous_standby_names') <> '' AND NOT pg_is_in_recovery()
"""
# Either end gives up on the other after five seconds of silence.
_KEEPALIVES = {"keepalives_idle": "2", "keepalives_interval": "1", "tcp_user_timeout": "5000"}
_SERVERS_KEEPALIVES = """
    SELECT set_config('tcp_keepalives_idle', %(keepalives_idle)s, false),
        set_config('tcp_keepalives_interval', %(keepalives_interval)s, false),
        set_config('tcp_user_timeout', %(tcp_user_timeout)s, false)
"""
_PLACE = ("host", "hostaddr", "port")


class Unreplicated(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__(
            "No synchronous standby confirmed the commit. Either the standby is away, or it has replaced this server."
        )


class Connection(psycopg.Connection[Any]):
    place: dict[str, Any]
    _last_place: ClassVar[dict[str, Any]] = {}
    _is_unconfirmed = False

    @classmethod
    def connect(cls, conninfo: str = "", **options: Any) -> Self:
        """Returns a connection to the first host that takes writes and has its standby."""
        options = {**conninfo_to_dict(conninfo), **options}
        places = list_places(options)
        options = _choose_defaults(is_one_of_several=len(places) > 1) | options
        failures = []
        # A host that has vanished would otherwise cost every new connection its timeout.
        for place in sorted(places, key=lambda place: place != cls._last_place):
            try:
                database = super().connect(**options | place)
                database._prepare_session(options)
            except psycopg.OperationalError as error:
                if len(places) == 1:
                    raise
                failures.append(f"{place.get('host') or place.get('hostaddr')}: {' '.join(str(error).split())}")
            else:
                database.place = cls._last_place = place
                return database
        raise psycopg.OperationalError(f"No host is the primary. {' '.join(failures)}")

    def _prepare_session(self, options: dict[str, Any]) -> None:
        """A primary that restarts shows commits that no standby has, and one that was replaced still takes writes."""
        self.add_notice_handler(self._hear_notice)
        was_autocommit, self.autocommit = self.autocommit, True
        # No setting of the server's limits a commit's wait.
        alarm = threading.Timer(timeout_from_conninfo(options), self._stop_waiting)
        alarm.start()
        try:
            try:
                psycopg.Cursor(self).execute(_SERVERS_KEEPALIVES, {name: str(options[name]) for name in _KEEPALIVES})
                self.execute(AWAIT_STANDBY)
            finally:
                alarm.cancel()
                alarm.join()
        except BaseException:
            self.close()
            raise
        self.autocommit = was_autocommit

    def _stop_waiting(self) -> None:
        with suppress(psycopg.Error):
            self.cancel_safe(timeout=2)

    def _hear_notice(self, notice: psycopg.errors.Diagnostic) -> None:
        # The message itself depends on the server's language.
        self._is_unconfirmed |= notice.source_function == "SyncRepWaitForLSN"

    def wait(self, *arguments: Any, **options: Any) -> Any:
        """Raises if a commit's wait for the standby was cancelled, which PostgreSQL reports as a success."""
        result = super().wait(*arguments, **options)
        if self._is_unconfirmed:
            self._is_unconfirmed = False
            raise Unreplicated
        return result


def _choose_defaults(*, is_one_of_several: bool) -> dict[str, Any]:
    defaults = {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", "2" if is_one_of_several else "5")}
    if is_one_of_several:
        defaults["target_session_attrs"] = os.environ.get("PGTARGETSESSIONATTRS", "read-write")
    return defaults | _KEEPALIVES


def list_places(options: dict[str, Any]) -> list[dict[str, Any]]:
    """Returns the options that name each host. Where there is one host, or the lists do not match, they add nothing."""
    given = {name: str(options.get(name) or os.environ.get(f"PG{name.upper()}", "")) for name in _PLACE}
    lists = {name: text.split(",") for name, text in given.items() if text}
    count = max(map(len, lists.values()), default=1)
    if len(lists.get("port", ())) == 1:
        lists["port"] *= count
    if count == 1 or any(len(one) != count for one in lists.values()):
        return [{}]
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]


def aim_at_primary(options: dict[str, Any]) -> dict[str, Any]:
    """Returns these options with one host, for a connection that is not a `Connection`."""
    is_one_of_several = len(list_places(options)) > 1
    defaults = _choose_defaults(is_one_of_several=is_one_of_several)
    if not is_one_of_several:
        return defaults | options
    with Connection.connect(**options) as database:
        return defaults | options | database.place


def find_primary(url: str) -> str:
    """Returns the address of the URL's primary, for a bulk copy, which may keep its peer waiting for long."""
    options = conninfo_to_dict(url)
    if len(list_places(options)) == 1:
        return url
    with Connection.connect(url) as database:
        return make_conninfo(url, **database.place)
