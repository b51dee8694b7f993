"""A register's import, template and export."""

import base64
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from apps.clients.merging import Outcome, plan_merge
from apps.clients.models import RegisteredClient
from apps.clients.services import importing, register
from apps.clients.services.register import Limit
from apps.clients.sheet import ClientRow, read_sheet
from apps.core.refusals import Refusal
from tests.market import hire, refused

SHEET = """Clientes
Contrato;Razón social;R.F.C.;Promotor
00417;"Fondo de Deuda Inventado, S.A. de C.V.";MAB-930714-8T4;Mesa 1
;Tesorería Hipotética;N/A;

A-2;Aseguradora Supuesta;;
A-3;Aseguradora Supesta;;
;aseguradora supesta;;
Total;4;;
""".encode("cp1252")


def entries(user):
    rows = RegisteredClient.objects.filter(organisation=user.organisation).order_by("folded_name", "contract")
    return list(rows.values_list("name", "contract", "rfc", "is_active"))


@pytest.fixture
def dealer(market):
    register.save_client(by=market.alfa, name="Fondo de Deuda Inventado")
    return market.alfa


def test_the_api_previews_a_sheet_and_stores_its_doubtful_rows_only_if_confirmed(market, dealer):
    api, body = market.api(dealer), {"name": "c.csv", "content": base64.b64encode(SHEET).decode()}
    preview = api.send("post", "firm/clients/sheet/", body).json()
    assert [row["outcome"] for row in preview["rows"]] == ["completed", "new", "new", "new", "known"]
    assert "Promotor" in preview["warnings"][0]["detail"]
    doubted = api.send("post", "firm/clients/import/", body)
    assert doubted.status_code == 409 and doubted.json()["errors"][0]["detail"].startswith("Row 7, ")
    assert len(entries(dealer)) == 1
    for _retry in range(2):
        confirmed = body | {"confirm": True, "version": preview["version"]}
        assert api.send("post", "firm/clients/import/", confirmed).status_code == 200
    assert entries(dealer) == [
        ("Aseguradora Supesta", "A-3", "", True),
        ("Aseguradora Supuesta", "A-2", "", True),
        ("Fondo de Deuda Inventado", "00417", "MAB9307148T4", True),
        ("Tesorería Hipotética", "", "", True),
    ]


@pytest.mark.parametrize(("ticked", "count"), [([], 3), (["7"], 4)])
def test_the_page_leaves_out_a_doubtful_row_unless_it_is_ticked(market, dealer, ticked, count):
    page, path = market.browser(dealer), "/firm/clients/import/"

    def confirm(shown):
        carried = {"content": shown.context["content"], "version": shown.context["preview"].version}
        return page.post(path, carried | {"step": "confirm", "kept": ticked})

    shown = page.post(path, {"sheet": SimpleUploadedFile("c.csv", SHEET)})
    assert "same client as Aseguradora Supuesta · A-2" in shown.text
    register.save_client(by=dealer, name="Tesorería Hipotética")
    again = confirm(shown)
    assert "has just changed the register" in again.text and len(entries(dealer)) == 2
    assert confirm(again).status_code == 302 and len(entries(dealer)) == count


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("Uno,A-1,\nOtro,A-1,", "already_taken"),
        ("Uno,A-1,MAB9307148T4\nUno,A-1,GODE561231GR8", "rfc_differs"),
        ("Uno,,\nOtro,,12345", "rfc_invalid"),
        ("Uno,,\nOtro,1.23E+11,", "contract_invalid"),
        ("Uno,,\n,A-1,", "name_missing"),
    ],
)
def test_a_row_that_cannot_be_taken_stops_the_sheet_and_is_named(dealer, rows, code):
    with refused(code) as caught:
        importing.import_clients(by=dealer, data=f"Cliente,Contrato,RFC\n{rows}".encode(), is_confirmed=True)
    assert str(caught.value).startswith("Row 3") and len(entries(dealer)) == 1


def test_a_sheet_is_no_way_round_a_clients_limits(dealer):
    boss = hire(dealer, "boss", "administer")
    client = register.save_client(by=boss, name="Siefore Teórica", contract="S-1")
    register.set_limits(by=boss, client=client, limits=[Limit(None, None, Decimal(1))], issuer_ids=())
    with refused("client_has_limits"):
        importing.import_clients(by=dealer, data=b"Cliente,Contrato\nSiefore Teorica,S-2", is_confirmed=True)
    assert not importing.import_clients(by=dealer, data=b"Cliente,Contrato,Activo\nSiefore Teorica,S-1,No").changes


@pytest.mark.parametrize(("extension", "language"), [("csv", "es-mx"), ("xlsx", "en")])
def test_an_export_is_imported_as_it_was(market, dealer, extension, language):
    register.save_client(by=dealer, name="Ñandú; Hermanos", contract="007", rfc="MAB9307148T4", is_active=False)
    page = market.browser(dealer, language)
    importing.import_clients(by=market.beta, data=page.get(f"/firm/clients/register.{extension}").content)
    assert entries(market.beta) == entries(dealer)
    with refused("no_rows"):
        read_sheet(page.get(f"/firm/clients/template.{extension}").content)


def test_a_list_of_names_alone_is_read():
    assert [row.name for row in read_sheet(b"Clientes\n-----\nUno\nClientes\nOtro\n").rows] == ["Uno", "Otro"]


ROWS = st.tuples(
    st.sampled_from(["Fondo Uno", "FONDO UNO, S.A.", "Fondo Unos", "Otro"]),
    st.sampled_from(["", "1", "2", "3"]),
    st.sampled_from(["", "", "MAB9307148T4", "GODE561231GR8"]),
)


@given(st.lists(ROWS, max_size=5))
def test_a_merge_makes_no_twins_and_a_second_one_adds_nothing(cells):
    rows = [ClientRow(number, *row, is_active=True) for number, row in enumerate(cells)]
    try:
        clients = [step.client for step in plan_merge(rows, [], set()) if step.outcome == Outcome.NEW]
    except Refusal as refusal:
        assert refusal.code in ("already_taken", "rfc_differs")
        return
    contracts = [client.contract for client in clients if client.contract]
    assert len({(client.folded_name, client.contract) for client in clients}) == len(clients)
    assert sorted(contracts) == sorted({row.contract for row in rows} - {""})
    assert all(step.outcome == Outcome.KNOWN for step in plan_merge(rows, clients, set()))
