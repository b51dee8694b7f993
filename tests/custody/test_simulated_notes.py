"""The demo's simulated traders, in the book of a note whose ranges are narrow."""

from datetime import date
from decimal import Decimal
from random import Random

import pytest

from apps.core import clock
from apps.custody.services import accounts
from apps.demo.services import markets
from apps.exchange.models import Trade
from apps.exchange.queries.market import Board
from tests.custody.test_by_rate import listed
from tests.market import M


@pytest.mark.parametrize("basis", ["yield", "discount"])
def test_they_trade_a_short_note_within_its_ranges_however_old_its_last_price(office, basis):
    symbol = listed(office, days=28, basis=basis).symbol
    office.give(office.out, 100 * M)
    moved = {"security": office.book(symbol).security, "amount": Decimal(100_000), "memo": ""}
    office.do(accounts.withdraw, office.operator, account=office.account(office.market.beta), **moved)
    office.do(accounts.deposit, office.operator, account=office.account(office.out), **moved)
    random = Random(1)
    for day in (date(2027, 4, 16), date(2027, 4, 28), date(2027, 5, 3)):
        office.go(day, 11)
        before = Trade.objects.count()
        for _visit in range(4):
            markets.visit(office.alfa, office.out, Board.of(office.book(symbol)), random, clock.now())
            office.step()
            assert office.quote(office.book(symbol))["phase"] == "continuous"
        assert Trade.objects.count() > before
