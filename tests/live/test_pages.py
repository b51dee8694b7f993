"""Every kind of page that a link leads to. CEBUR_EVERY_LOOK=1 opens each in all eight looks, and not in one."""

import itertools
import os
from collections import defaultdict

import httpx
import pytest
from playwright.sync_api import expect

from tests.live import tour

# Whoever comes first is the one who is shown a page that several may open.
PEOPLE = "postor1 inversionista2 emisor coordinador mesa"
PEOPLE += " cliente1 promotor piso cumplimiento administracion bolsa1 operador auditor"
LOOKS = list(itertools.product((tour.DESKTOP, tour.PHONE), ("light", "dark"), ("es-mx", "en")))
TURNS = [(tour.DESKTOP, "light", "es-mx"), (tour.PHONE, "dark", "es-mx"), (tour.DESKTOP, "dark", "en")]
LEGAL_FORM = ", S.A. de C.V., Institución de Banca Múltiple, Grupo Financiero Inventado"


@pytest.fixture
def _full_names(demo):
    """The demo's names are far shorter than real firms'."""
    tables = ("participants_organisation", "orders_client", "exchange_listing")
    for table in tables:
        demo.sql(f"UPDATE {table} SET name = name || %s", LEGAL_FORM)
    yield
    for table in tables:
        demo.sql(f"UPDATE {table} SET name = replace(name, %s, '')", LEGAL_FORM)


@pytest.mark.usefixtures("_full_names")
def test_no_page_is_too_wide_inaccessible_or_badly_worded(demo, visit):
    auction = demo.open_auction(target="2000000000", maximum="2000000000")[0]
    demo.bid(demo.demo["bidders"][0], auction, [{"amount": "1200000000", "rate": rate} for rate in "789"])
    seen, paints, faults, turns = set(), set(), defaultdict(list), itertools.cycle(TURNS)
    # One browser, so that styles and fonts are read once.
    page = tour.with_axe(visit(demo))
    for username in [None, *PEOPLE.split()]:
        client = demo.signed_in(username) if username else httpx.Client(base_url=demo.url, trust_env=False)
        page.context.add_cookies([{"name": k, "value": v, "url": demo.url} for k, v in client.cookies.items()])
        for path in tour.pages_of(client, seen):
            for size, scheme, language in LOOKS if os.environ.get("CEBUR_EVERY_LOOK") else [next(turns)]:
                page.set_viewport_size(size)
                page.emulate_media(color_scheme=scheme)
                page.context.add_cookies([{"name": "django_language", "value": language, "url": demo.url}])
                assert page.goto(path).ok and page.url == demo.url + path
                found = tour.inaccessible(page, paints)
                for fault in found + tour.badly_worded(page) + tour.lost(page) + tour.too_wide(page):
                    faults[fault].append(f"{username} {path}")
        page.goto("about:blank")
    assert not faults, "\n".join(f"{fault}: {where[:3]}" for fault, where in faults.items())
    assert len(seen) > 100


def test_the_tour_notices_faint_text_and_a_nameless_field_on_a_page_that_it_has_measured(demo, visit):
    page, paints = tour.with_axe(visit(demo)), set()
    page.goto("/public/")
    assert tour.inaccessible(page, paints) == []
    page.locator("h1").evaluate("(title) => title.style.opacity = 0.2")
    page.locator("h1").evaluate("(title) => title.after(document.createElement('input'))")
    assert [fault.split(":")[0] for fault in tour.inaccessible(page, paints)] == ["color-contrast", "label"]


def test_the_apis_own_page_works_under_the_content_policy(demo, visit):
    page = visit(demo, path="/api/v1/docs/")
    page.click("[data-path='/api/v1/me/']")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("not_authenticated")
