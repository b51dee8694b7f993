"""A brokerage's contracts in the register that its bidders pick clients from."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps

from apps.allocations.services import follow_up
from apps.clients.models import RegisteredClient
from apps.clients.services import register
from apps.core import clock, sandbox
from apps.orders.services import clients, importing
from tests.market import refused

RFC, OTHER_RFC = "MAB9307148T4", "GODE561231GR8"


@pytest.fixture
def bidder(house):
    return house.hire("bidder", "member")


def entries():
    return list(RegisteredClient.objects.order_by("id").values_list("name", "contract", "rfc", "is_active"))


def open_contract(house, name, tax_id="", number="B2"):
    client = clients.save_client(by=house.office, name=name, tax_id=tax_id, kind="company")
    return RegisteredClient.objects.get(account=house.contract(number, client=client, cash=0, titles=0).account)


def test_an_entry_follows_its_contract_and_no_dealer_edits_it(house, bidder):
    clients.save_client(by=house.office, client=house.a1.client, name="N" * 150, tax_id="mab-930714-8t4")
    importing.import_clients(by=house.office, data=b"Contrato,Cliente\nC3,Importado\nC4,Importado")
    assert entries() == [("N" * 120, "A1", RFC, True), ("Importado", "C3", "", True), ("Importado", "C4", "", True)]
    with refused("kept_by_back_office"):
        register.save_client(by=bidder, client=RegisteredClient.objects.get(contract="C3"), name="Otro", contract="C3")


def test_an_entry_is_inactive_from_the_day_after_its_contract_ends(house):
    def is_active_after_a_sweep():
        follow_up.sweep()
        return RegisteredClient.objects.get().is_active

    clients.save_contract(by=house.office, client=house.a1.client, contract=house.a1, ends_on=clock.today())
    assert is_active_after_a_sweep()
    sandbox.travel_to(clock.now() + timedelta(days=1))
    assert not is_active_after_a_sweep()
    clients.save_contract(by=house.office, client=house.a1.client, contract=house.a1, ends_on=None)
    assert RegisteredClient.objects.get().is_active and is_active_after_a_sweep()


@pytest.mark.parametrize(
    ("typed", "is_adopted"),
    [
        ({"name": "FONDO INVENTADO"}, True),
        ({"name": "El fondo de siempre", "rfc": RFC}, True),
        ({"name": "Fondo Inv", "contract": "B2"}, True),
        ({"name": "Fondo Inventado", "rfc": OTHER_RFC}, False),
        ({"name": "Fondo Inventado", "contract": "Z9"}, False),
        ({"name": "Otra Persona", "contract": "B2"}, False),
    ],
)
def test_a_new_contract_adopts_a_dealers_entry_only_if_it_is_the_same_client(house, bidder, typed, is_adopted):
    known = register.save_client(by=bidder, **typed)
    entry = open_contract(house, "Fondo Inventado, S.A.", RFC)
    assert (entry.id == known.id, str(entry), entry.rfc) == (is_adopted, "Fondo Inventado, S.A. · B2", RFC)


def test_a_number_is_freed_even_if_its_holder_has_a_namesake(house, bidder):
    register.save_client(by=bidder, name="Otra Persona")
    holder = register.save_client(by=bidder, name="Otra Persona", contract="B2", is_confirmed=True)
    assert open_contract(house, "Fondo Inventado").contract == "B2"
    holder.refresh_from_db()
    assert (holder.name, holder.contract, holder.account) == ("Otra Persona", f"?{holder.id}", None)


def test_the_upgrade_registers_every_contract_but_the_firms_own(house):
    open_contract(house, "Fondo Inventado", RFC)
    kept = entries()
    RegisteredClient.objects.all().delete()
    import_module("apps.orders.migrations.0005_contracts_in_the_register").register_contracts(apps, None)
    assert entries() == kept and [contract for _name, contract, *_rest in kept] == ["A1", "B2"]
