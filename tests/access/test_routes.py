"""Walks every route as every role, while an auction is open and once it is decided."""

import copy
import io
from collections import defaultdict

from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve, reverse
from openpyxl import load_workbook

from apps.bids.services import desk
from apps.bids.services.intake import Origin
from apps.core.downloads import File
from apps.exchange.queries import orders
from tests.access.audiences import ALFAS_BID, ANYONE, AUDIENCES
from tests.exchange.floor import Floor
from tests.market import MONDAY, Api, M, draft, key, pdf_text

SECRETS = ["Canario", "12,345,600", "12345600", "6.83"]


def routes(resolver=None, prefix=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield f"{prefix}{entry.name}", list(entry.pattern.converters)


def test_every_route_states_its_audience():
    names = [name for name, _arguments in routes()]
    assert sorted(names) == sorted({name.split()[0] for name in AUDIENCES})


def readable(answer):
    if answer.streaming:
        return b"".join(answer.streaming_content).decode()
    if answer.content.startswith(b"%PDF"):
        return pdf_text(answer.content)
    if answer.content.startswith(b"PK"):
        return str(list(load_workbook(io.BytesIO(answer.content)).active.values))
    return answer.text


def is_denied(answer):
    return answer.status_code in (401, 403, 404, 405) or answer.get("Location", "").startswith("/sign-in/?next=")


def addresses(values):
    arguments = dict(routes())
    for entry in AUDIENCES:
        name, _space, file = entry.partition(" ")
        chosen = values | dict(zip(("name", "extension"), file.split("."), strict=False)) if file else values
        chosen = chosen | ({"name": "convocatoria"} if name == "public-file" else {})
        yield entry, reverse(name, kwargs={argument: chosen[argument] for argument in arguments[name]})


def methods(entry, url):
    if view := getattr(resolve(url).func, "cls", None):
        return [name for name in ("get", "post", "put", "patch", "delete") if hasattr(view, name)]
    return ["get"] if "file" in entry else ["get", "post"]


def walk(market, values, secrets):
    """Who got through each route, and who was shown a secret. Every request is rolled back."""
    reached, told = defaultdict(set), defaultdict(set)
    for who in ANYONE:
        user = market.users.get(who)
        api, page = market.api(user) if user else Api(), market.browser(user)
        session = copy.deepcopy(page.cookies)
        for entry, url in addresses(values):
            client = api if entry.startswith("api:") else page
            for method in methods(entry, url):
                with transaction.atomic():
                    answer = getattr(client, method)(
                        url, **{"content_type": "application/json"} if client is api else {}
                    )
                    transaction.set_rollback(True)
                page.cookies = copy.deepcopy(session)
                assert answer.status_code != 500, (who, url)
                if not is_denied(answer):
                    reached[entry].add(who)
                text = readable(answer)
                told[who] |= {(secret, entry) for secret in secrets if secret in text}
    return reached, {who: found for who, found in told.items() if found}


def test_nobody_reaches_what_is_not_theirs(market, monkeypatch):
    monkeypatch.setattr(orders, "LONGEST_WAIT", 0)
    floor = Floor(market)
    order = floor.place(market.trader, "buy", 100, "99")
    auction, alfa = market.open(), market.alfa
    code = market.code(alfa, auction)
    receipt = desk.key_in(
        by=market.desk,
        auction=auction,
        organisation_id=alfa.organisation_id,
        code=code,
        drafts=[draft(12_345_600, "6.83", client="Canario")],
        origin=Origin("email", "Tesorería"),
        evidence=File("form.txt", b"Canario"),
        key=key(),
    )
    market.bid(market.beta, auction, draft(70 * M, "6.50"), draft(70 * M, "7.10"))
    market.api(alfa)
    values = {
        "auction_id": auction.id,
        "folio": 1,
        "receipt_id": receipt["receipt"],
        "extension": "json",
        "name": "result_notice",
        "organisation_id": alfa.organisation_id,
        "user_id": alfa.id,
        "programme_id": market.programme.id,
        "notice_id": alfa.notices.earliest("id").id,
        "token_id": alfa.tokens.get().id,
        "token": "expired",
        **{
            "venue_id": floor.venue.id,
            "listing_id": floor.listing.id,
            "order_id": order.id,
            "number": 1,
            "day": MONDAY,
        },
    }
    while_open, told_open = walk(market, values, [*SECRETS, code])
    market.decide(market.close(auction))
    afterwards, told_after = walk(market, values, [*SECRETS, code])

    reached = {entry: while_open[entry] | afterwards[entry] for entry in AUDIENCES}
    assert {entry: found ^ AUDIENCES[entry] for entry, found in reached.items() if found != AUDIENCES[entry]} == {}
    assert set(told_open) == ALFAS_BID - {"auditor"} and set(told_after) == ALFAS_BID
    for told in (told_open, told_after):
        assert {who for who, found in told.items() if code in dict(found)} == {"alfa"}
