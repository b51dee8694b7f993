"""All of a firm's data as one ZIP. It is read through the API's own views, so it holds only what its user may see."""

import copy
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from django.http import Http404, HttpRequest, HttpResponseBase, QueryDict, StreamingHttpResponse
from django.urls import resolve
from django.utils.http import parse_header_parameters
from django.utils.text import slugify
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from apps.core import audit, clock, downloads
from apps.core.calendar import FIRST_DAY
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.rest.lists import LARGEST_SIZE
from apps.participants.models import OVERSEERS, User
from apps.participants.queries.trail import oversees_users

Row = Mapping[str, Any]
# A file of the ZIP: its name and its bytes.
Entry = tuple[str, Iterator[bytes]]


class Source(NamedTuple):
    """A route, and the routes under each of its rows. A part's path is relative, and the row's fields fill it in."""

    path: str
    parts: tuple["Source", ...] = ()
    # It is read only for the rows that have this field.
    needs: str = ""


def _under(*paths: str) -> tuple[Source, ...]:
    return tuple(Source(f"{{id}}/{path}") for path in paths)


# Only a bid's own firm is told who entered it. An issuer has every bid in its record instead.
_RECEIPTS = (
    Source("../receipts/{receipt}.json", needs="entered_by"),
    Source("../receipts/{receipt}/evidence/", needs="entered_by"),
)
_OF_AN_AUCTION = (
    *_under("timeline/", "result/", "awards/", "clients/", "settlement/", "costs/", "record/"),
    Source("{id}/bids/", _RECEIPTS),
    Source("{id}/attachments/", (Source("{id}.pdf"),)),
)
_OF_A_BOOK = (
    *_under("guidance/", "investors/", "record/"),
    Source("{id}/orders/", (Source("{id}/versions/", (Source("{version}/receipt/"),)),)),
)
SOURCES = (
    Source("organisations/{firm}/"),
    Source("organisations/{firm}/users/"),
    Source("organisations/{firm}/credentials/"),
    Source("audit/"),
    Source("notices/"),
    Source("webhooks/"),
    Source("firm/limits/"),
    Source("firm/clients/", _under("limits/")),
    Source("credit-lines/"),
    Source("programmes/"),
    Source("auctions/", _OF_AN_AUCTION),
    Source("pad/"),
    Source("books/", _OF_A_BOOK),
    Source("direct/", _under("record/", "receipt.json")),
    Source("debt/notes/"),
    Source("debt-loads/"),
    Source("placements/", _under("payments/")),
    Source("accounts/", _under(f"entries/?first={FIRST_DAY}", "reservations/")),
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
    Source("trade-reviews/", _under("evidence/")),
    Source("fix-sessions/", _under("messages/")),
    Source("brokerage/"),
    Source("clients/"),
    Source("contracts/", _under("people/", "agreements/")),
    Source("instructions/", _under("events/")),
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
        for source in SOURCES:
            for name, chunks in _read_source(request, user, source.path.format(firm=user.organisation_id), source):
                if (first := next(chunks, None)) is None:
                    continue
                with archive.open(name, "w", force_zip64=True) as file:
                    for chunk in chain([first], chunks):
                        file.write(chunk)
                        if pipe.waiting:
                            yield pipe.drain()
    yield pipe.drain()


def _read_source(request: HttpRequest, user: User, path: str, source: Source) -> Iterator[Entry]:
    """Gives its file, and then its parts'. Read each file whole before asking for the next."""
    address = urlsplit(path)
    answer = _ask(request, user, address.path, f"{address.query}&limit={LARGEST_SIZE}")
    if answer is None:
        return
    name = address.path.rstrip("/")
    if not isinstance(answer, Response):
        yield _name_file(name, answer), iter(answer)
        return
    parts: dict[str, Source] = {}

    def write_lines() -> Iterator[bytes]:
        for row in _read_rows(request, user, address.path, answer):
            for part in source.parts:
                if not part.needs or part.needs in row:
                    parts[urljoin(address.path, part.path.format_map(row))] = part
            yield f"{json.dumps(row, cls=JSONEncoder, ensure_ascii=False)}\n".encode()

    yield f"{name}.jsonl", write_lines()
    for below, part in parts.items():
        yield from _read_source(request, user, below, part)


def _name_file(path: str, answer: HttpResponseBase) -> str:
    """Gives the route's path the extension that the download has. A user may have chosen that one."""
    _kind, terms = parse_header_parameters(answer["Content-Disposition"])
    extension = slugify(PurePosixPath(terms["filename"]).suffix) or "bin"
    return str(PurePosixPath(path).with_suffix(f".{extension}"))


def _read_rows(request: HttpRequest, user: User, path: str, first: Response) -> Iterator[Row]:
    answer: Any = first
    while answer is not None:
        yield from answer.data.get("results", [answer.data])
        following = answer.data.get("next")
        answer = _ask(request, user, path, urlsplit(following).query) if following else None


def _ask(request: HttpRequest, user: User, path: str, query: str) -> Any:
    """Returns the view's answer, or None if this user has nothing there."""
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
    return answer
