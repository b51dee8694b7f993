"""Custody delivers an award to the client that it is for, as corrected."""

from decimal import Decimal

from apps.awards.rules.clients import Part
from apps.awards.services import clients
from apps.clients.models import RegisteredClient
from apps.custody.models import Account, AccountKind, Balance
from tests.clientele import correct, order, register
from tests.custody.office import check_ledger, open_lines
from tests.custody.test_cebur import NOTE, award
from tests.market import WEDNESDAY, M, key


def holders():
    return dict(Balance.objects.filter(security__symbol=NOTE, total__gt=0).values_list("account__client", "total"))


def test_deliveries_follow_corrections_before_and_after_the_award_is_placed(office, market):
    alfa = market.alfa
    uno, dos = register(alfa, "Fondo Uno"), register(alfa, "Seguros Dos")
    office.give(alfa, 100 * M)
    office.account(alfa, "FONDO UNO, S.A.")
    bids = order(10 * M, "7", uno), order(20 * M, "7", "fondo uno"), order(30 * M, "7", uno), order(40 * M, "7")
    auction = award(market, (alfa, *bids))
    correct(alfa, auction, 1, dos)
    office.go(WEDNESDAY)
    assert holders() == {"FONDO UNO, S.A.": 500_000, "Seguros Dos": 100_000, "": 400_000}

    # A client keeps its account when it is renamed, and whoever takes its name gets another.
    RegisteredClient.objects.filter(id=dos.id).update(name="Seguros Nuevos", folded_name="seguros nuevos")
    namesake = register(alfa, "Seguros Dos")
    correct(alfa, auction, 2, dos)
    office.work()
    assert holders() == {"FONDO UNO, S.A.": 300_000, "Seguros Dos": 300_000, "": 400_000}
    clients.assign(by=alfa, auction=auction, parts=[Part("Seguros Dos", Decimal(40 * M))], key=key())
    correct(alfa, auction, 3, None)
    office.work()
    assert holders() == {"Seguros Dos": 300_000, f"Seguros Dos #{namesake.id}": 400_000, "": 300_000}
    assert open_lines() == []
    check_ledger()


def test_a_correction_before_a_late_payment_is_delivered_with_it_and_never_to_the_contract(office, market):
    alfa = market.alfa
    contract = Account.objects.create(organisation=alfa.organisation, kind=AccountKind.CONTRACT, client="11")
    first, second = register(alfa, "Ana Ruiz", "10"), register(alfa, "Ana Ruiz", "11", account=contract)
    auction = award(market, (alfa, order(60 * M, "7", first), order(40 * M, "7", first)))
    office.go(WEDNESDAY)
    correct(alfa, auction, 2, second)
    office.work()
    office.give(alfa, 100 * M)
    office.work()
    assert (holders(), open_lines()) == ({"Ana Ruiz · 10": 600_000, "Ana Ruiz · 11": 400_000}, [])
    check_ledger()
