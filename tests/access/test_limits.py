import base64
import html
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from apps.core import audit, paging, pdf
from tests.market import pdf_text


@pytest.mark.parametrize(
    ("body", "code"),
    [
        pytest.param('{"operation_code": ' + "[" * 10 + "]" * 10 + "}", "body_too_deep", id="just too deep"),
        pytest.param('{"operation_code": ' + "[" * 900 + "]" * 900 + "}", "body_too_deep", id="deep"),
        pytest.param("[" * 10**6, "body_too_deep", id="endless"),
        pytest.param(" " * (8 * 2**20 + 1), "body_too_large", id="large"),
        pytest.param('{"bids": ' + "9" * 10**5 + "}", "parse_error", id="long number"),
        pytest.param(json.dumps({"operation_code": "x", "bids": [{}] * 10**5}), "too_many_bids", id="long list"),
    ],
)
def test_a_body_beyond_a_limit_is_refused_with_its_cause(market, body, code):
    answer = market.api(market.alfa).post(f"/api/v1/auctions/{market.open().id}/bids/", body, "application/json")
    assert (answer.status_code, [error["code"] for error in answer.json()["errors"]]) == (400, [code])


def test_the_largest_evidence_fits_in_a_body(market):
    auction, evidence = market.open(), {"name": "formato.pdf", "content": base64.b64encode(bytes(5 * 2**20)).decode()}
    body = {"organisation": market.alfa.organisation_id, "operation_code": market.code(market.alfa, auction)}
    body |= {"channel": "email", "caller": "Tesorería", "evidence": evidence, "bids": [{"percent": 5, "rate": "7"}]}
    assert market.api(market.desk).send("post", f"auctions/{auction.id}/desk-bids/", body).status_code == 201


def test_a_pdf_opens_no_address_and_no_file_even_if_markup_reached_it(settings, tmp_path):
    asked = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (secret := tmp_path / "secret.css").write_text("p::after { content: 'Canario' }")
    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        (tmp_path / "hostile.html").write_text(
            f'<link rel="stylesheet" href="{secret.as_uri()}"><link rel="attachment" href="{secret.as_uri()}">'
            f'<style>@import "{url}/a.css";</style><p>Texto<img src="{url}/b.png"></p>'
        )
        settings.TEMPLATES = [{**settings.TEMPLATES[0], "DIRS": [tmp_path]}]
        made = pdf.render("hostile.html", {})
        server.shutdown()
    assert (pdf_text(made), asked, b"EmbeddedFile" in made) == ("Texto 1 / 1", [], False)


def test_long_lists_are_paged_and_searched_in_steps_and_lose_no_row(market, monkeypatch):
    monkeypatch.setattr(paging, "MOST_SEARCHED", 40)
    for number in range(200):
        audit.record(None, audit.Action.SIGNED_IN, f"aguja-{number}" if number % 13 == 0 else "paja")
    auditor = market.browser(market.auditor)
    for address, pages_read in (("/audit/?action=signed_in", 2), ("/audit/?action=signed_in&text=aguja", 5)):
        found = []
        for _page in range(pages_read):
            page = auditor.get(address).text
            found += map(int, re.findall(r"aguja-(\d+)", page))
            address = html.unescape(link[1]) if (link := re.search(r'href="([^"]+)">\s*Older', page)) else None
        assert found == list(range(0, 200, 13))[::-1] and address is None
