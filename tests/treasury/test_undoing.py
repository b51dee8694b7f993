"""A wrong load is taken back, and the right one takes its place."""

from decimal import Decimal

import pytest

from apps.convocatorias.queries import programmes
from apps.custody.models import Balance, Cebur
from apps.exchange.models import Listing, Quote
from apps.notifications.letters import letter_of
from apps.notifications.models import Notice
from apps.treasury.models import Load
from apps.treasury.services.rolling import roll_over
from apps.treasury.services.undoing import undo_load
from tests.custody.office import Office, check_ledger
from tests.market import MONDAY, THURSDAY, M, key, refused
from tests.treasury.sheets import FIXED, load
from tests.treasury.test_loads import ALFAS, ISIN

NOTE = FIXED | ALFAS | {"isin": ISIN, "issue_number": "7"}


def undo(market, by=None):
    undo_load(by=by or market.operator, load=Load.objects.latest("id"), reason="Tasa equivocada", key=key())


def test_the_corrected_sheet_takes_the_ticker_the_isin_the_room_and_the_listing(market):
    office = Office(market)
    load(market, NOTE)
    office.go(MONDAY, 9)
    with refused("forbidden"):
        undo(market, market.issuer)
    path, typed = f"/debt-loads/{Load.objects.get().id}/undo/", {"reason": "Tasa", "step": "confirm", "key": "k"}
    browser = market.browser(market.operator)
    assert [browser.post(path, typed).status_code for _click in range(2)] == [302, 302]
    with refused("not_loaded"):
        undo(market)
    office.go(MONDAY, 10)
    assert programmes.room(market.programme, on=MONDAY).left == 1000 * M
    assert not Balance.objects.exclude(security=None).exclude(total=0).exists()
    assert market.api(market.issuer).read("debt/notes/")["results"] == []
    assert market.api(market.operator).read("notes/")["results"] == []
    assert {quote.data["phase"] for quote in Quote.objects.filter(listing__symbol="ACME 25")} == {"delisted"}

    load(market, NOTE | {"rate": "9.50"})
    office.give(market.other_trader, M)
    office.go(MONDAY, 11)
    office.deal(office.out, office.alfa, 100, "100", office.book("ACME 25"))
    with refused("load_in_use"):
        undo(market)
    office.go(THURSDAY)
    assert office.held(market.other_trader)["ACME 25"] == 100
    note = Cebur.objects.get(security__symbol="ACME 25")
    assert note.terms.rate == Decimal("9.50")
    listed = Listing.objects.filter(symbol="ACME 25")
    assert {(one.security_id, one.is_delisted) for one in listed} == {(note.pk, False)}
    assert "delisted" not in {one.quote.data["phase"] for one in listed}
    assert all(letter_of(notice) for notice in Notice.objects.all())
    check_ledger()


@pytest.mark.parametrize("use", ["roll_over", "payment"])
def test_a_load_stands_whole_once_one_of_its_notes_is_used(market, use):
    office = Office(market)
    office.give(market.issuer, 200 * M)
    near = FIXED | ALFAS | {"ticker": "ACME 00127", "issue_date": "2027-01-07", "maturity_date": "2027-04-08"}
    load(market, NOTE, near)
    if use == "roll_over":
        roll_over(by=market.issuer, note=Cebur.objects.get(security__symbol="ACME 00127"))
    else:
        office.go(THURSDAY)
    with refused("load_in_use") as caught:
        undo(market)
    assert "ACME 00127" in caught.value.detail() and "ACME 25" not in caught.value.detail()
    assert Balance.objects.filter(security__symbol="ACME 25", total=600_000).exists()
