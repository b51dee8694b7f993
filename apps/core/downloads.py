"""Files as HTTP answers."""

import json
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.core.requests import has_caller_left, while_wanted
from apps.core.sheets import writing

TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
    "json": "application/json",
    "jsonl": "application/jsonl",
    "txt": "text/plain; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
SHEETS = ("csv", "xlsx")


class File(NamedTuple):
    name: str
    content: bytes
    type: str = "application/octet-stream"


def require(extension: str, offered: Sequence[str] = SHEETS) -> str:
    if extension not in offered:
        raise Http404
    return extension


def named(title: str, extension: str, content: bytes) -> File:
    return File(f"{slugify(title)}.{extension}", content, TYPES[extension])


def sheet(title: str, extension: str, header: Sequence[str], rows: Iterable[Sequence[writing.Value]]) -> File:
    write = writing.to_csv if extension == "csv" else writing.to_xlsx
    return named(title, extension, write(header, while_wanted(rows)))


def document(title: str, content: object) -> File:
    return named(title, "json", json.dumps(content, indent=1, ensure_ascii=False).encode())


def streamed(title: str, extension: str, parts: Iterable[str | bytes]) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{slugify(title)}.{extension}") or ""
    wanted = takewhile(lambda _part: not has_caller_left(), parts)
    return StreamingHttpResponse(wanted, content_type=TYPES[extension], headers={"Content-Disposition": disposition})


def respond(file: File) -> HttpResponse:
    response = HttpResponse(file.content, content_type=file.type)
    response["Content-Disposition"] = content_disposition_header(file.type != TYPES["pdf"], file.name) or ""
    return response
