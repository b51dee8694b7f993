"""A firm's register of clients and their limits, by page and by API."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.db import connection, transaction

from apps.clients.models import ClientLimit, RegisteredClient
from apps.clients.services import names, register
from apps.clients.services.register import Limit
from apps.core.models import AuditEntry
from scripts.server import eventually
from tests.market import hire, one_line, refused
from tests.open_form import OpenForm
from tests.races import attempt, together

FUND, RFC = "Fondo de Deuda Inventado", "MAB9307148T4"


@pytest.fixture
def boss(market):
    return hire(market.alfa, "boss", "administer")


@pytest.fixture
def fund(market):
    return register.save_client(by=market.alfa, name=FUND, contract="a-1", rfc="mab-930714-8t4")


def codes(answer):
    return answer.status_code, [error["code"] for error in answer.json().get("errors", [])]


def limit(boss, client, amount=1000):
    register.set_limits(by=boss, client=client, limits=[Limit(None, None, Decimal(amount))], issuer_ids=())


@pytest.mark.parametrize(
    ("body", "answer"),
    [
        ({"name": "Aseguradora Supuesta", "rfc": "XAXX010101000"}, (201, [])),
        ({"name": "FONDO DE DEUDA INVENTADO, S.A. de C.V.", "confirm": True}, (409, ["already_taken"])),
        ({"name": "Otro", "contract": "A-1", "confirm": True}, (409, ["already_taken"])),
        ({"name": "Fondo Deuda Inventdo"}, (409, ["near_match"])),
        ({"name": "Fondo Deuda Inventdo", "confirm": True}, (201, [])),
        ({"name": FUND, "contract": "A-2", "rfc": RFC}, (409, ["near_match"])),
        ({"name": "Otro", "rfc": RFC}, (409, ["rfc_shared"])),
        ({"name": "Otro", "rfc": "MAB9307148T5"}, (409, ["rfc_check_digit"])),
        ({"name": "Otro", "rfc": "MAB9313148T4", "confirm": True}, (400, ["rfc_invalid"])),
        ({"name": "Otro", "contract": "A · 1"}, (400, ["contract_invalid"])),
        ({"name": "Ot\u200bro"}, (400, ["client_invalid"])),
    ],
)
def test_a_new_client_is_checked_against_the_register(market, fund, body, answer):
    assert codes(market.api(market.alfa).send("post", "firm/clients/", body)) == answer
    assert RegisteredClient.objects.count() == (2 if answer[0] == 201 else 1)


def test_another_firms_register_is_no_obstacle_and_a_retry_adds_nothing(market, fund):
    api, body = market.api(market.beta), {"name": FUND, "contract": "A-1", "rfc": RFC}
    first, again = (api.send("post", "firm/clients/", body, key="same") for _try in range(2))
    assert first.status_code == 201 and api.read("firm/clients/")["results"] == [first.json()] == [again.json()]


def test_the_page_offers_near_matches_and_a_tick_confirms_only_what_was_doubted(market, fund):
    page, typed = market.browser(market.alfa), {"name": "Fondo Inventado", "rfc": RFC}
    doubted = page.post("/firm/clients/new/", typed)
    assert f"same client as {FUND} · A-1" in doubted.text and f"is also that of {FUND}" in doubted.text
    tick = {"anyway": doubted.context["doubted"]}
    assert page.post("/firm/clients/new/", typed | tick | {"name": "Fondo de Deuda"}).status_code == 200
    assert [page.post("/firm/clients/new/", typed | tick).status_code for _click in range(2)] == [302, 302]
    assert RegisteredClient.objects.count() == 2 and page.get("/firm/clients/").text.count("Under two names") == 2


def test_a_search_finds_a_name_a_contract_or_an_rfc(market, fund):
    api = market.api(market.alfa)
    other = register.save_client(by=market.alfa, name="Tesorería Hipotética", is_active=False)
    for query, found in {
        "text=tesoreria": other,
        "text=a-1": fund,
        "text=mab93": fund,
        "is_active=false": other,
    }.items():
        assert [row["id"] for row in api.read(f"firm/clients/?{query}")["results"]] == [found.id]
    assert len(api.read("firm/clients/")["results"]) == 2


def test_a_change_keeps_what_it_leaves_out_and_a_stale_one_saves_nothing(market, fund):
    api, path = market.api(market.alfa), f"firm/clients/{fund.id}/"
    form = OpenForm(market.browser(market.alfa), f"/{path}edit/")
    saved = api.send("put", path, {"name": FUND, "is_active": False}).json()
    assert (saved["contract"], saved["rfc"], saved["is_active"]) == ("A-1", RFC, False)
    assert codes(api.send("put", path, {"name": "Otro", "seen": {"is_active": True}})) == (409, ["changed_meanwhile"])
    assert "was Yes and is now No" in form.send(contract="B-2").text
    assert form.send().status_code == 302 and api.read(path) == saved | {"contract": "B-2"}


def test_a_viewer_reads_a_dealer_edits_and_only_an_administrator_sets_limits(market, fund, boss):
    def outcomes(user):
        api, path = market.api(user), f"firm/clients/{fund.id}/"
        sent = [api.send("put", path, {"name": FUND}), api.send("put", f"{path}limits/", {"limits": []})]
        return [answer.status_code for answer in (api.get(f"/api/v1/{path}limits/"), *sent)]

    assert outcomes(hire(market.alfa, "watcher", "view", "release")) == [200, 403, 403]
    assert (outcomes(market.alfa), outcomes(boss)) == ([200, 200, 403], [200, 200, 200])
    assert outcomes(market.trader) == outcomes(hire(market.beta, "rival", "administer")) == [404] * 3


def test_only_an_administrator_renames_deactivates_or_doubles_a_client_with_limits(market, fund, boss):
    limit(boss, fund)
    same = {"client": fund, "name": FUND, "contract": "A-1", "rfc": RFC, "is_confirmed": True}
    for change in ({"name": "Otro"}, {"is_active": False}, {"contract": ""}, {"client": None, "contract": "A-2"}):
        with refused("client_has_limits"):
            register.save_client(by=market.alfa, **same | change)
    page = market.browser(market.alfa)
    assert OpenForm(page, f"/firm/clients/{fund.id}/edit/").send(name="Otro", rfc="").status_code == 302
    assert list(RegisteredClient.objects.values_list("name", "rfc", "is_active")) == [(FUND, "", True)]
    namesake = page.post("/firm/clients/new/", {"name": FUND, "contract": "A-2"})
    assert namesake.status_code == 200 and "has limits, so only" in namesake.text
    assert register.save_client(by=boss, **same | {"name": "Otro"}).limits.count() == 1


def test_limits_name_only_issuers_that_have_invited_the_firm(market, fund):
    boss, issuer = hire(market.investor, "boss", "administer"), market.issuer.organisation_id
    api, client = market.api(boss), register.save_client(by=boss, name=FUND)
    path, wanted = f"firm/clients/{client.id}/limits/", [{"issuer": issuer, "band": None, "amount": "5.00"}]
    draft = market.draft()
    assert codes(api.send("put", path, {"limits": wanted})) == (400, ["unknown_issuer"])
    market.publish(draft)
    assert [row["id"] for row in api.read("firm/clients/issuers/")["results"]] == [issuer]
    assert api.send("put", path, {"limits": wanted}).json() == {"limits": wanted}
    faulty = [
        {"amount": "-1"},
        {"amount": "1"},
        {"band": 7, "amount": "1"},
        {"issuer": issuer, "band": 1, "amount": "1"},
    ]
    refusal = api.send("put", path, {"limits": faulty})
    assert codes(refusal) == (400, ["limit_invalid", "limit_repeated", "band_invalid", "band_invalid"])
    assert codes(api.send("put", path, {"limits": [], "seen": {"limits": []}})) == (409, ["changed_meanwhile"])
    assert api.read(path) == {"limits": wanted}


def test_the_page_sets_each_kind_of_limit_and_the_trail_learns_none(market, fund, boss):
    issuer = market.publish().issuer_id
    form, stale = (OpenForm(market.browser(boss), f"/firm/clients/{fund.id}/limits/") for _tab in range(2))
    assert form.send(issuer_each="7,000,000", band_4="0", **{f"issuer_{issuer}": "8,500,000.50"}).status_code == 302
    assert "nothing was saved" in stale.send(band_1="1").text
    assert set(fund.limits.values_list("issuer", "band", "amount")) == {
        (None, None, 7_000_000),
        (None, 4, 0),
        (issuer, None, Decimal("8500000.50")),
    }
    assert "Adequate (BBB) or worse" in one_line(market.browser(market.alfa).get(f"/firm/clients/{fund.id}/").text)
    trail = AuditEntry.objects.filter(action="register_changed").order_by("id").values_list("detail", flat=True)
    assert list(trail) == [{"step": step, "entry": str(fund.id)} for step in ("created", "changed")]


def test_colleagues_who_add_one_client_at_once_make_one_entry(shared_market):
    by = shared_market.alfa
    together(
        lambda: register.save_client(by=by, name=FUND),
        lambda: register.save_client(by=by, name=FUND.upper()),
        lambda: names.register_name(by=by, name=FUND.lower()),
    )
    assert RegisteredClient.objects.count() == 1


def test_a_change_of_limits_waits_for_a_bid_that_holds_the_client(shared_market):
    boss = hire(shared_market.alfa, "boss", "administer")
    client = register.save_client(by=boss, name=FUND)

    def someone_waits():
        with connection.cursor() as cursor:
            return cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted").fetchone()[0]

    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        RegisteredClient.objects.select_for_update(no_key=True).get(id=client.id)
        pool.submit(attempt, limit, boss, client)
        eventually(someone_waits)
        assert not ClientLimit.objects.exists()
    assert ClientLimit.objects.get().amount == 1000
