"""All of a firm's data as one ZIP. It is read through the API's own views, so it holds only what its user may see."""

import copy
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.http import Http404, HttpRequest, QueryDict, StreamingHttpResponse
from django.urls import resolve
from rest_framework.utils.encoders import JSONEncoder

from apps.core import audit, clock, downloads
from apps.core.calendar import FIRST_DAY
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.rest.lists import LARGEST_SIZE
from apps.participants.models import OVERSEERS, User
from apps.participants.queries.trail import oversees_users

Row = Mapping[str, Any]


class Source(NamedTuple):
    """A route, and those under each of its rows."""

    path: str
    parts: tuple[str, ...] = ()


SOURCES = (
    Source("organisations/{firm}/"),
    Source("organisations/{firm}/users/"),
    Source("organisations/{firm}/credentials/"),
    Source("audit/"),
    Source("notices/"),
    Source("webhooks/"),
    Source("firm/limits/"),
    Source("firm/clients/", ("limits/",)),
    Source("credit-lines/"),
    Source("programmes/"),
    Source("auctions/", ("timeline/", "bids/", "result/", "awards/", "clients/", "settlement/", "costs/")),
    Source("pad/"),
    Source("books/", ("orders/", "guidance/", "investors/")),
    Source("direct/"),
    Source("debt/notes/"),
    Source("debt-loads/"),
    Source("placements/", ("payments/",)),
    Source("accounts/", (f"entries/?first={FIRST_DAY}", "reservations/")),
    Source("positions/"),
    Source("settlements/"),
    Source("loans/"),
    Source("depository/accounts/"),
    Source("depository/instructions/"),
    Source("counterparties/"),
    Source("tickets/"),
    Source("quote-requests/"),
    Source("otc-trades/"),
    Source("market/orders/"),
    Source("market/fills/"),
    Source("crosses/"),
    Source("blocks/"),
    Source("trade-reviews/"),
    Source("fix-sessions/", ("messages/",)),
    Source("brokerage/"),
    Source("clients/"),
    Source("contracts/", ("people/", "agreements/")),
    Source("instructions/", ("events/",)),
    Source("client-fills/"),
    Source("global-orders/"),
    Source("packages/"),
    Source("offers/"),
)
# What a role may not see, or what has no result yet.
_NOT_THEIRS = (403, 404, 409)


def may_export(user: User) -> bool:
    """Those who run or audit the platform see every firm's data, and have the backup instead."""
    return oversees_users(user) and user.role not in OVERSEERS


def export_data(request: HttpRequest, user: User) -> StreamingHttpResponse:
    if not may_export(user):
        raise Http404
    audit.record(user, audit.Action.DATA_EXPORTED, user.organisation)
    return downloads.streamed(f"{user.organisation.code} {clock.today()}", "zip", _pack(request, user))


class _Pipe(io.RawIOBase):
    """Takes what the ZIP writes, until it is sent."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: Any) -> int:
        self.waiting += data
        return len(data)

    def drain(self) -> bytes:
        sent, self.waiting = bytes(self.waiting), bytearray()
        return sent


def _pack(request: HttpRequest, user: User) -> Iterator[bytes]:
    """A download that is cut short lacks the ZIP's index, so it cannot pass for a whole one."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, rows in _read_sources(request, user):
            if (first := next(rows, None)) is None:
                continue
            with archive.open(f"{urlsplit(path).path.rstrip('/')}.jsonl", "w", force_zip64=True) as file:
                file.write(_write_line(first))
                for row in rows:
                    file.write(_write_line(row))
                    if pipe.waiting:
                        yield pipe.drain()
    yield pipe.drain()


def _write_line(row: Row) -> bytes:
    return f"{json.dumps(row, cls=JSONEncoder, ensure_ascii=False)}\n".encode()


def _read_sources(request: HttpRequest, user: User) -> Iterator[tuple[str, Iterator[Row]]]:
    for source in SOURCES:
        path = source.path.format(firm=user.organisation_id)
        ids: list[int] = []
        yield path, _note_ids(_read_rows(request, user, path), ids if source.parts else None)
        for parent in ids:
            for part in source.parts:
                yield f"{path}{parent}/{part}", _read_rows(request, user, f"{path}{parent}/{part}")


def _note_ids(rows: Iterator[Row], ids: list[int] | None) -> Iterator[Row]:
    for row in rows:
        if ids is not None:
            ids.append(row["id"])
        yield row


def _read_rows(request: HttpRequest, user: User, path: str) -> Iterator[Row]:
    address = urlsplit(path)
    query: str | None = f"{address.query}&limit={LARGEST_SIZE}"
    while query is not None and (answer := _ask(request, user, address.path, query)) is not None:
        yield from answer.get("results", [answer])
        query = urlsplit(answer["next"]).query if answer.get("next") else None


def _ask(request: HttpRequest, user: User, path: str, query: str) -> Row | None:
    inner: Any = copy.copy(request)
    inner.method, inner.GET, inner.META = "GET", QueryDict(query), request.META | {"QUERY_STRING": query}
    inner.resolver_match = match = resolve(f"/api/v1/{path}")
    # The REST framework's way to call a view as a user who is already known.
    inner._force_auth_user = user
    answer = match.func(inner, **match.kwargs)
    if answer.status_code in _NOT_THEIRS:
        return None
    if answer.status_code != 200:
        raise Conflict("export_failed", _("The export could not read %(path)s."), path=path)
    return answer.data
