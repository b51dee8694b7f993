"""Real connections that race for a book's lock."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import pytest
from django.db import transaction
from django.http import Http404

from apps.awards.models import Result
from apps.bids.models import FirmLimits
from apps.books.models import OrderVersion
from apps.books.queries import books
from apps.books.rules.steps import Wish
from apps.books.services import closing, intake, running, window
from apps.core import sandbox, sql
from apps.core.calendar import at
from apps.operations.integrity.books import check_book
from scripts.server import eventually
from tests.books.deal import CLOSES_AT, Deal, ok
from tests.market import TUESDAY, M, draft, hire, key
from tests.races import attempt, together


@pytest.fixture
def market(shared_market):
    return shared_market


def ordering(deal, user, millions=10, tranche=0, **more):
    book = deal.book
    request = {"by": user, "book": book, "tranche": books.tranches(book)[tranche], "key": key()} | more
    return partial(intake.place, wishes=[Wish(Decimal(millions * M))], **request)


def test_a_rush_leaves_one_unbroken_chain_and_twins_count_once(market, deal):
    twins = [ordering(deal, market.alfa, key="same") for _ in range(4)]
    others = [ordering(deal, user, tranche=n % 2) for n in range(3) for user in (market.beta, market.lead_bidder)]
    assert set(together(*twins, *others)) == {"done"}
    assert sorted(OrderVersion.objects.values_list("folio", flat=True)) == list(range(1, 8))
    assert list(check_book(deal.book)) == []


def test_an_order_that_waits_for_the_lock_across_the_close_is_late(market, deal):
    send = ordering(deal, market.alfa)
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        window.lock(deal.id)
        waiting = pool.submit(attempt, send)
        eventually(lambda: sql.fetch("SELECT 1 FROM pg_locks WHERE NOT granted"))
        sandbox.travel_to(CLOSES_AT)
    assert (waiting.result(), OrderVersion.objects.count()) == ("book_closed", 0)


def test_orders_in_two_books_and_bids_cannot_together_pass_a_line_or_a_limit(market):
    deals = [Deal(market, closes_at=at(TUESDAY, 15).isoformat()).launch() for _ in range(2)]
    auction = market.open()
    market.line(market.investor, 30 * M)
    FirmLimits.objects.create(organisation=market.alfa.organisation, per_day=30 * M)
    for user, code in ((market.investor, "credit_exceeded"), (market.alfa, "limit_exceeded")):
        orders = [ordering(deal, user, tranche=n) for deal in deals for n in (0, 1)]
        bids = [partial(market.bid, user, auction, draft(10 * M)) for _ in range(3)]
        assert sorted(together(*orders, *bids)) == sorted(["done"] * 3 + [code] * 4)


def test_of_two_amendments_of_one_version_and_two_releases_only_one_is_taken(market, deal):
    order = ordering(deal, market.alfa)().order
    amend = partial(intake.amend, by=market.alfa, order=order, replaces=1)
    changes = [partial(amend, wishes=[Wish(Decimal(millions * M))], key=key()) for millions in (5, 15)]
    assert sorted(together(*changes)) == ["done", "order_changed"]
    FirmLimits.objects.create(organisation=market.alfa.organisation, release_above=M)
    held = ordering(deal, market.alfa)()
    chiefs = [hire(market.alfa, f"chief{n}", "view", "release") for n in range(2)]
    assert together(*(partial(intake.release, by=chief, held=held) for chief in chiefs)) == ["done", "done"]
    assert OrderVersion.objects.count() == 3


def test_approvals_and_a_cancellation_end_a_deal_once(market, deal):
    ok(deal.order(market.alfa, (100, None)))
    deal.close()
    ok(deal.price())
    ok(deal.allot())
    approve = partial(closing.approve, by=market.issuer, book=deal.book, version=deal.version())
    cancel = partial(closing.cancel, by=market.issuer, book=deal.book, reason="Volatilidad", key=key())
    outcomes = together(partial(approve, key=key()), partial(approve, key=key()), cancel)
    assert sorted(outcomes) == ["book_over", "book_over", "done"]
    assert Result.objects.count() == (outcomes[2] != "done")


def test_an_order_that_waits_while_its_firm_is_removed_finds_no_book(market, deal):
    send = ordering(deal, market.alfa)
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        running.remove(by=market.issuer, investor=books.own_place(market.alfa, deal.book))
        waiting = pool.submit(attempt, send)
        eventually(lambda: sql.fetch("SELECT 1 FROM pg_locks WHERE NOT granted"))
    assert isinstance(waiting.exception(), Http404) and not OrderVersion.objects.exists()
