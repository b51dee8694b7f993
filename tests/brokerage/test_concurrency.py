from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import psycopg
import pytest
from django.db import connection

from apps.allocations.models import Fill
from apps.allocations.services import worker
from apps.custody.services import accounts
from apps.exchange.models import News
from apps.orders.models import Instruction
from apps.orders.services import instructions
from apps.orders.services.instructions import Terms
from scripts.server import eventually
from tests.brokerage.house import WEB, House, check_house
from tests.market import key
from tests.races import together


@pytest.fixture
def house(shared_market):
    yield House(shared_market)
    connection.connection.execute("SELECT pg_advisory_unlock_all()")


def test_instructions_and_withdrawals_at_once_cannot_spend_the_same_cash_or_titles(house):
    def withdraw(security, amount):
        terms = {"account": house.a1.account, "security": security, "amount": Decimal(amount), "memo": ""}
        return lambda: accounts.withdraw(by=house.operator, key=key(), **terms)

    buys = together(*[lambda: house.ask("buy", 3000, "99")] * 6, *[withdraw(None, 300_000)] * 2)
    sells = together(*[lambda: house.ask("sell", 2000, "101")] * 6, *[withdraw(house.share, 2000)] * 2)
    assert (buys.count("done"), sells.count("done")) == (3, 2)
    # Those that share a transaction share its instant.
    rows = list(Instruction.objects.order_by("at", "folio").values_list("folio", flat=True))
    assert rows == list(range(1, 13))
    house.run()
    check_house()


def test_instructions_that_share_a_transaction_do_not_share_a_fault(house):
    def give(name, qty):
        terms = Terms(symbol="ACME A", side="buy", qty=qty, price=Decimal(99))
        return lambda: instructions.take_instruction(by=house.client, account="A1", terms=terms, origin=WEB, key=name)

    give("used", 1)()
    outcomes = together(give("twin", 2), give("twin", 2), give("used", 3), *(give(f"new {n}", n) for n in range(4, 9)))
    assert outcomes == ["done", "done", "idempotency_key_reused", *["done"] * 5]
    assert sorted(Instruction.objects.values_list("qty", flat=True)) == [1, 2, 4, 5, 6, 7, 8]
    assert sorted(Instruction.objects.values_list("folio", flat=True)) == [*range(1, 8)]


def test_of_several_amendments_from_one_state_at_once_only_one_is_taken(house):
    order = house.order("buy", 1000, "99")

    def amend(qty):
        terms = {"order": order, "changes": {"qty": qty}, "seen": {"qty": 1000}}
        return lambda: instructions.amend_order(by=house.client, origin=WEB, key=key(), **terms)

    outcomes = together(*(amend(qty) for qty in (100, 200, 300, 400)))
    assert sorted(outcomes) == [*["changed_meanwhile"] * 3, "done"]
    assert house.settled(order).qty == 100 * (outcomes.index("done") + 1)


def test_a_worker_killed_while_it_allocates_neither_loses_nor_repeats_a_fill(house):
    for price in range(5):
        house.rest("sell", 100, f"100.0{price}")
    order = house.ask("buy", 500)
    house.step()
    options = {name: value for name, value in connection.get_connection_params().items() if name != "cursor_factory"}

    def victim():
        worker.process_news(house.firm.id)

    with psycopg.connect(**options) as blocker, ThreadPoolExecutor(1) as pool:
        # Its last write, so by then it has stored the fills and their settlements.
        blocker.execute("LOCK TABLE orders_event")
        dying = pool.submit(together, victim)
        waiting = "SELECT pid FROM pg_locks WHERE NOT granted AND relation = 'orders_event'::regclass"
        [(pid,)] = eventually(lambda: blocker.execute(waiting).fetchall())
        blocker.execute("SELECT pg_terminate_backend(%s)", [pid])
        assert dying.exception() is not None
    assert not Fill.objects.exists() and News.objects.exists()
    assert together(victim, victim, victim) == ["done"] * 3
    assert (house.settled(order).filled, Fill.objects.count(), house.positions()["ACME A"]) == (500, 5, 5500)
    check_house()
