from base64 import b64encode
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.custody.services import accounts
from apps.orders.models import Client, Contract
from apps.orders.services import importing
from apps.participants.queries import directory
from apps.participants.services import users
from tests.custody.office import check_ledger
from tests.market import refused

SHEET = """Cartera al cierre
Contrato;Cliente;RFC;Tipo;Promotor;Discrecional;Comisión (%);Vencimiento;Autorizados;Efectivo;Emisora;Títulos
z-1;Fondo Ñandú;fna1;Operadora de fondos;adviser;Sí;0,15;31/12/2030;Gestor Uno|Gestor Dos;$1.500.000,50;acme a;1.200
z-2;Fondo Ñandú;FNA1;;;no;0;;;;ACME A;300
Total;;;;;;;;;$1.500.000,50;;1.500
"""


def test_a_sheet_opens_contracts_with_positions_taken_from_the_firms_account(house):
    assert importing.import_clients(by=house.office, data=SHEET.encode("cp1252")).warnings == []
    house.contracts |= {one.number: one for one in Contract.objects.all()}
    one, two = house.contracts["Z-1"], house.contracts["Z-2"]
    assert (one.client, one.client.kind, one.client.adviser) == (two.client, "fund_manager", house.adviser)
    assert (one.is_discretionary, one.commission_pct, one.people.count(), str(one.ends_on)) == (
        True,
        Decimal("0.15"),
        2,
        "2030-12-31",
    )
    assert house.positions("Z-1") == {"MXN": "1500000.50", "ACME A": 1200}
    assert house.held(house.dealer) == {"MXN": "98499999.50", "ACME A": 998_500}
    check_ledger()


@pytest.mark.parametrize(
    ("old", "new", "code", "says"),
    [
        ("z-2", "a1", "already_taken", "Row 4, contract A1"),
        ("ACME A;300", "OTRA;300", "unknown_symbol", "OTRA"),
        (";300", ";3000000", "not_available", "1,000,000 ACME A"),
        (";300", ";300,5", "not_a_quantity", "Row 4, column L"),
        ("z-2", "z-1", "row_invalid", "says otherwise"),
        ("FNA1;;;no", "FNA1;Persona física;;no", "client_differs", "another type"),
        ("FNA1;;;no", "FNA1;;nadie;no", "not_an_adviser", "Row 4, contract Z-2"),
        ("Total;", "z-3;Otro;O1;;;;0\nz-4;Otro;O1;;adviser;;0\nTotal;", "client_differs", "another adviser"),
        (
            "no;0;",
            "no;;",
            "row_invalid",
            "Row 4, column G (Comisión (%)), “”: A contract's first row needs its commission",
        ),
        ("Efectivo", "Efectivo USD", "unknown_column", "Efectivo USD"),
    ],
)
def test_a_sheet_with_a_mistake_opens_nothing(house, old, new, code, says):
    with refused(code) as caught:
        importing.import_clients(by=house.office, data=SHEET.replace(old, new).encode())
    assert says in str(caught.value) and not Client.objects.filter(tax_id="FNA1").exists()


def test_with_no_commission_column_the_answer_says_that_contracts_open_at_zero(house):
    sheet = SimpleUploadedFile("clientes.csv", b"Contrato,Cliente\nN-1,Uno")
    assert (
        "commission of 0%"
        in house.market.browser(house.office).post(reverse("import-clients"), {"sheet": sheet}, follow=True).text
    )
    body = {"name": "clientes.csv", "content": b64encode(b"Contrato,Cliente\nN-2,Dos").decode()}
    answer = house.market.api(house.office).send("post", "clients/import/", body).json()
    assert (answer["contracts"], [one["code"] for one in answer["warnings"]]) == (1, ["no_commission"])
    assert [one.commission_pct for one in Contract.objects.filter(number__startswith="N-")] == [0, 0]


def test_only_the_back_office_knows_the_clients_users_or_moves_their_money(house):
    assert list(directory.users(house.client)) == [house.client]
    assert [house.client in directory.users(one) for one in (house.office, house.dealer, house.operator)] == [
        True,
        False,
        False,
    ]
    terms = {
        "organisation": house.firm,
        "username": "nuevo",
        "name": "Nuevo",
        "email": "n@test.example",
        "role": "client",
    }
    with refused("forbidden"):
        users.invite(by=house.operator, **terms)
    assert users.invite(by=house.office, **terms)[0].role == "client"
    own, move = house.account(house.dealer), {"security": None, "amount": Decimal(1), "memo": ""}
    for account, to in ((house.a1.account, own), (own, house.a1.account)):
        with refused("forbidden"):
            house.do(accounts.transfer, house.dealer, account=account, to=to, **move)
        house.do(accounts.transfer, house.office, account=account, to=to, **move)


def test_the_log_is_searched_and_exported_with_users_text_as_text(house):
    Client.objects.filter(id=house.contract("B1").client_id).update(name="=SUM(A1) <b>")
    house.ask("buy", 10, "99", "B1")
    with refused("outside_band"):
        house.ask("buy", 10, "50")
    page = house.market.browser(house.compliance)
    found = page.get("/instructions/?q=sum").text
    assert "&lt;b&gt;" in found and "folio-1" in found and "folio-2" not in found
    rows = page.get("/instructions/log.csv").content.decode().splitlines()
    assert len(rows) == 3 and "'=SUM(A1)" in rows[1] and "within 10% of the last one" in rows[2]
    assert len(page.get("/instructions/log.csv?state=refused").content.splitlines()) == 2
