"""Walks routes as every role."""

import io
import re
from collections import defaultdict
from contextlib import contextmanager, nullcontext
from http.cookies import SimpleCookie
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
import weasyprint
from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve, reverse
from openpyxl import load_workbook

from apps.core import pdf
from tests.market import Api, pdf_text

# Writing the schema as YAML takes as long as dozens of pages.
_QUICKER = {"api:schema": "?format=json"}
_FOR_NO_BODY = {"required", "idempotency_key_required", "amount_or_void"}
_JSON = {"content_type": "application/json"}
# For a page that must be refused. The menu is most of a refusal's time, and is read on the pages that are not.
_NO_MENU = {"headers": {"X-Live-Refresh": "*"}}


def routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield f"{prefix}{entry.name}", list(entry.pattern.converters)


def readable(answer):
    content = b"".join(answer.streaming_content) if answer.streaming else answer.content
    if content.startswith(b"%PDF"):
        return pdf_text(content)
    if answer.get("Content-Type") == "application/zip":
        with ZipFile(io.BytesIO(content)) as archive:
            papers = map(archive.read, archive.namelist())
            return " ".join(pdf_text(paper) if paper.startswith(b"%PDF") else paper.decode() for paper in papers)
    if content.startswith(b"PK"):
        return str(list(load_workbook(io.BytesIO(content)).active.values))
    return content.decode() if answer.streaming else answer.text


def is_denied(answer):
    return answer.status_code in (401, 403, 404, 405) or answer.get("Location", "").startswith("/sign-in/?next=")


def is_expected_mistake(entry, method, answer):
    """The walk sends no body, which the API may ask for. Any other 400 means that a route was not really walked."""
    if method == "get" or not entry.startswith("api:"):
        return False
    return {error["code"] for error in answer.json()["errors"]} <= _FOR_NO_BODY


def addresses(audiences, values):
    arguments = dict(routes())
    for entry in audiences:
        name, _space, file = entry.partition(" ")
        chosen = values | dict(zip(("name", "extension"), file.split("."), strict=False)) if file else values
        chosen = chosen | values.get(f"for {name.removeprefix('api:')}", {})
        yield entry, reverse(name, kwargs={argument: chosen[argument] for argument in arguments[name]})


def methods(entry, url):
    if view := getattr(resolve(url).func, "cls", None):
        return [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view, name)]
    return ["get"] if "file" in entry else ["get", "post"]


@contextmanager
def not_typeset():
    """WeasyPrint takes a hundred times as long as a page. Here a PDF is answered with the HTML that it would set."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(weasyprint, "CSS", lambda **_: None)
        patch.setattr(weasyprint, "HTML", lambda string, **_: SimpleNamespace(write_pdf=lambda **_: string.encode()))
        try:
            yield
        finally:
            pdf._typeset.cache_clear()


def walk(market, audiences, values, secrets, users=None, only=lambda entry, method: True):
    """Who got through each route, and who was shown a secret. Every request is rolled back.

    A PDF is typeset only for the first person who gets it.
    """
    reached, told = defaultdict(set), defaultdict(set)
    requests = [(entry, url, method) for entry, url in addresses(audiences, values) for method in methods(entry, url)]
    requests = [(entry, url, method) for entry, url, method in requests if only(entry, method)]
    for who in [*(users or market.users), "anonymous"]:
        user = market.users.get(who)
        api, page = market.api(user) if user else Api(), market.browser(user)
        # A first page stamps the session, which each later one would otherwise do again.
        page.get("/account/")
        cookies, start = page.cookies, transaction.savepoint()
        for entry, url, method in requests:
            client, options = (api, _JSON) if entry.startswith("api:") else (page, {})
            if client is page and who not in audiences[entry]:
                options = _NO_MENU
            page.cookies = SimpleCookie({name: morsel.value for name, morsel in cookies.items()})
            with not_typeset() if reached[entry] else nullcontext():
                answer = getattr(client, method)(url + _QUICKER.get(entry, ""), **options)
            transaction.savepoint_rollback(start)
            assert answer.status_code != 500, (who, url)
            assert answer.status_code != 400 or is_expected_mistake(entry, method, answer), (who, method, url)
            if not is_denied(answer):
                reached[entry].add(who)
            # A time such as 12:00:06.83 is not the rate 6.83.
            text = re.sub(r"\d\d:\d\d:\d\d\.\d+", "", readable(answer))
            told[who] |= {(secret, entry) for secret in secrets if secret in text}
    return reached, {who: found for who, found in told.items() if found}


def strays(audiences, reached):
    return {entry: reached[entry] ^ audience for entry, audience in audiences.items() if reached[entry] != audience}
