from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from apps.custody.queries import settlements
from apps.custody.services import loans
from apps.exchange.engine import commands
from apps.exchange.models import Trade, VenueOrder
from apps.exchange.services import inbox, suspensions, venues
from apps.orders.models import Leg
from apps.orders.queries import execution
from apps.orders.services import desk, slices
from apps.routing.models import Statistic
from apps.routing.queries import weights
from apps.routing.rules import plan
from apps.routing.rules.sheet import COLUMNS
from apps.routing.services import statistics
from tests.brokerage.house import check_house, fills
from tests.market import MONDAY, THURSDAY, TUESDAY, key, pdf_text, refused


def legs(order):
    return [(one.listing.venue.code, one.sent.qty, one.why) for one in order.legs.order_by("pk")]


def publish(house, day, **sizes):
    rows = [f"{day:%d/%m/%Y},{venue},ACME A" + f",{size}" * 13 for venue, size in sizes.items()]
    return statistics.upload_statistics(by=house.operator, data="\n".join([",".join(COLUMNS), *rows]).encode())


def test_it_sweeps_both_books_best_price_first_and_only_then_rests(house):
    publish(house, MONDAY - timedelta(days=3), UNO=0, DOS=5)
    house.rest("sell", 100, "100.02")
    house.rest("sell", 100, "100.04")
    house.rest("sell", 100, "100.01", house.twin)
    house.rest("sell", 100, "100.06", house.twin)
    order = house.order("buy", 500, "100.05")
    assert legs(order) == [("DOS", 100, "price"), ("UNO", 100, "price"), ("UNO", 100, "price"), ("DOS", 200, "draw")]
    page = house.market.browser(house.client).get(f"/instructions/{order.pk}/routing/").text
    assert "Passive, by the SOR-MA5 draw" in page and "100.06" in page and "1.000000" in page
    report = execution.report(house.firm.id, MONDAY, MONDAY)
    assert [(row.venue, row.drawn, row.expected_pct, row.qty) for row in report.by_venue] == [
        ("DOS", 1, 100, 100),
        ("UNO", 0, 0, 200),
    ]
    assert (report.to_screen, report.to_other) == (-4, 1)
    assert "-$4.00" in pdf_text(house.market.browser(house.compliance).get("/best-execution/report.pdf").content)


def test_at_one_price_it_goes_to_the_venue_with_enough(house):
    house.rest("sell", 100, "100")
    house.rest("sell", 500, "100", house.twin)
    assert legs(house.order("buy", 300)) == [("DOS", 300, "volume")]


def test_a_price_that_vanishes_is_routed_again_and_never_overfills(house):
    gone = house.rest("sell", 300, "100")
    house.rest("sell", 300, "100.50")
    house.rest("sell", 1000, "100.10", house.twin)
    inbox.send(house.listing.partition_id, commands.Cancel(id=gone))
    order = house.order("buy", 500)
    assert (order.status, fills(order)) == ("filled", [(200, "100.10", "DOS"), (300, "100.10", "DOS")])
    check_house()


def test_a_suspended_or_silent_venue_is_skipped_and_a_type_goes_where_it_is_offered(house):
    house.rest("sell", 1000, "100")
    house.rest("sell", 1000, "100.50", house.twin)
    unheard = house.ask("buy", 10)
    house.runners, asleep = house.runners[1:], house.runners[0]
    house.wait(timedelta(seconds=3))
    order = house.order("buy", 10)
    assert legs(order) == [("DOS", 10, "only")] and order.legs.get().decision.books[0]["skip"] == "silent"
    house.runners.insert(0, asleep)
    assert house.settled(unheard).filled == 10

    venues.change_listing(by=house.operator, listing=house.twin, name="ACME A", parameters={"offers_midpoint": False})
    assert legs(house.order("buy", 10, type="midpoint")) == [("UNO", 10, "only")]
    house.do(suspensions.suspend, house.operator, scope="session", venue=house.venue, reason="Prueba")
    assert legs(house.order("buy", 10)) == [("DOS", 10, "only")]
    assert house.order("buy", 10, venue="UNO").status == "held"


def test_the_days_statistics_come_from_each_journal_and_weigh_the_next_day(house):
    house.deal(house.out, house.alfa, 200, "100")
    house.deal(house.out, house.alfa, 100, "101")
    resting = house.rest("buy", 600, "99")
    for command in (commands.Amend(id=resting, qty=300), commands.Cancel(id=resting)):
        inbox.send(house.listing.partition_id, command)
    house.rest("sell", 50, "102", house.twin)
    house.go(MONDAY, 14, 5)
    statistics.sweep()
    assert not Statistic.objects.exists()
    house.go(MONDAY, 14, 11)
    statistics.sweep()
    statistics.sweep()
    found = dict(Statistic.objects.values_list("venue__code", "figures"))
    assert found["UNO"] == [2, 7, 3, 2, 30100, 1, 1, 15050, 150, Decimal("29833.3333"), 300, 15050, 150]
    assert found["DOS"] == [0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 5100, 50]
    assert weights.in_force(house.share.id, MONDAY) == {}
    assert weights.in_force(house.share.id, TUESDAY) == {
        house.venue.id: Decimal("0.946222"),
        house.second.id: Decimal("0.053778"),
    }
    with refused("unknown_venue"):
        publish(house, MONDAY, BMV=1)
    publish(house, MONDAY, UNO=1, DOS=3)
    assert weights.in_force(house.share.id, TUESDAY)[house.venue.id] == Decimal("0.25")


def test_in_a_seeded_day_no_order_trades_through_the_other_venue_or_overfills(house):
    """Others add, cancel and take between a decision and its arrival, so prices keep vanishing."""
    random, resting, books = Random(7), [], (house.listing, house.twin)
    numbers = [house.contract(f"B{n}", cash=10**8, titles=10**6).number for n in range(4)]

    def stir(count):
        for _move in range(count):
            side, book = random.choice(["buy", "sell"]), random.choice(books)
            price = Decimal(10_000 + random.randint(1, 8) * (1 if side == "sell" else -1)) / 100
            resting.append((book, house.send(house.alfa, side, 100 * random.randint(1, 4), price, book)))

    for _turn in range(50):
        stir(4)
        house.run(1)
        for book, order_id in random.sample(resting[-12:], 2):
            inbox.send(book.partition_id, commands.Cancel(id=order_id))
        side = random.choice(["buy", "sell"])
        price = random.choice([None, "100.05" if side == "buy" else "99.95"])
        number = numbers[random.randrange(2) + 2 * (side == "buy")]
        order = house.order(side, 100 * random.randint(1, 7), price, number, tif="ioc")
        house.run(6)
        order.refresh_from_db()
        assert not order.is_live and order.filled <= order.qty
        # Nobody added an order meanwhile, so any better price that is left was passed over.
        worst = max((order.sign * one.price for one in order.executions.all()), default=None)
        left = VenueOrder.objects.filter(status="open").exclude(side=side).values_list("standing_price", flat=True)
        assert worst is None or all(order.sign * price >= worst for price in left)
    assert Leg.objects.filter(is_take=True, filled=0).count() > 5 and Trade.objects.count() > 80
    check_house()


def sell_short(house, qty, price, **terms):
    borrower = house.contract("S1", titles=0)
    lent = {"security": house.share, "titles": 4000, "premium": Decimal(0), "due_on": THURSDAY}
    loan = house.do(loans.offer, house.office, lender=house.a1.account, borrower=borrower.account, **lent)
    house.do(loans.answer, house.office, loan=settlements.loan(house.office, loan), is_accepted=True)
    return house.order("sell", qty, price, "S1", short=True, **terms)


def test_an_active_mpl_takes_both_books_best_price_first_and_rests_as_an_mpl(house):
    house.rest("sell", 100, "100.01")
    house.rest("sell", 500, "100.09")
    house.rest("sell", 200, "100.03", house.twin)
    terms = {"type": "best_limit", "mode": "active", "limit": Decimal("100.10")}
    order = house.order("buy", 300, "99.90", **terms)
    assert sorted(fills(order)) == [(100, "100.01", "UNO"), (200, "100.03", "DOS")]
    larger = house.order("buy", 600, "99.90", **terms)
    resting = larger.legs.get(open_qty__gt=0).sent
    assert (larger.filled, resting.type, resting.open_qty) == (500, "best_limit", 100)


@pytest.mark.parametrize(
    "terms", [{"price": "100.01"}, {"price": "101", "type": "dynamic_short", "limit": Decimal(99)}]
)
def test_a_short_sale_takes_the_best_bids_of_both_books(house, terms):
    house.rest("buy", 100, "100.09")
    house.rest("buy", 500, "100.02")
    house.rest("buy", 200, "100.05", house.twin)
    order = sell_short(house, 400, **terms)
    assert sorted(fills(order)) == [(100, "100.02", "UNO"), (100, "100.09", "UNO"), (200, "100.05", "DOS")]


def test_a_bid_that_the_price_rule_forbids_does_not_cost_a_short_sale_the_better_one_above_it(house):
    for price in ("100.10", "100.04"):
        house.rest("sell", 100, price, house.twin)
        house.send(house.out, "buy", 100, price, house.twin)
        house.step()
    house.rest("buy", 100, "100.09", house.twin)
    house.rest("buy", 100, "100.03", house.twin)
    house.rest("buy", 500, "100.02")
    order = sell_short(house, 300, "100.01")
    assert sorted(fills(order)) == [(100, "100.09", "DOS"), (200, "100.02", "UNO")]
    assert "short sale: 100.05" in house.market.browser(house.adviser).get(f"/instructions/{order.pk}/routing/").text


def test_one_order_a_venue_leaves_no_better_price_even_if_prices_vanish():
    random = Random(19)
    for _case in range(500):
        depth = {
            venue: [(price, random.randint(1, 5)) for price in sorted(random.sample(range(12), 5), reverse=True)]
            for venue in "AB"
        }
        books = [plan.Book(venue, Fraction(1, 2), levels) for venue, levels in depth.items()]
        steps = plan.sweep(books, sign=-1, qty=random.randint(1, 25), bound=2, draw=Fraction(random.randint(1, 9), 9))
        left = {venue: {price: qty for price, qty in depth[venue] if random.random() < 0.7} for venue in depth}
        traded = []
        for step in plan.merged(steps):
            wanted = step.qty
            for price, shown in left[step.venue].items():
                if price >= step.price and (taken := min(wanted, shown)):
                    left[step.venue][price], wanted = shown - taken, wanted - taken
                    traded.append(price)
        unsold = [price for levels in left.values() for price, qty in levels.items() if qty]
        assert max(unsold, default=0) <= min(traded, default=99)


def test_an_order_that_keeps_missing_still_takes_the_best_of_both_books(house):
    order = house.at_desk("PROPIA", "buy", 300, "100.10")
    house.rest("sell", 100, "100.10")
    gone = house.rest("sell", 300, "100")
    inbox.send(house.listing.partition_id, commands.Cancel(id=gone))
    desk.send_slice(by=house.dealer, order=order, qty=300, key=key())
    order.slices.update(misses=slices.MOST_MISSES)
    house.send(house.alfa, "sell", 500, "100.09")
    house.send(house.alfa, "sell", 100, "100.01", house.twin)
    assert sorted(fills(house.settled(order))) == [(100, "100.01", "DOS"), (200, "100.09", "UNO")]


def test_a_fill_or_kill_order_says_that_it_goes_whole_and_its_proof_shows_the_cost(house):
    house.rest("sell", 100, "100.01", house.twin)
    house.rest("sell", 300, "100.09")
    page = house.market.browser(house.client)
    form = {"side": "buy", "symbol": "ACME A", "type": "limit", "qty": "300", "price": "100.10", "route": "book"}
    review = page.post(f"/contracts/{house.a1.id}/instruct/", form | {"validity": "fok", "key": key()})
    assert "goes whole to one venue" in review.text
    order = house.order("buy", 300, "100.10", tif="fok")
    assert legs(order) == [("UNO", 300, "whole")]
    proof = page.get(f"/instructions/{order.pk}/routing/").text
    assert "for $30,027.00" in proof and "come to $30,019.00" in proof and "cost $8.00" in proof
    [leg] = house.market.api(house.client).read(f"instructions/{order.pk}/routing/")["results"]
    assert (leg["split_qty"], leg["whole_cost"]) == (300, "8.00")
    house.rest("sell", 100, "100.09")
    killed = house.order("buy", 200, "100.10", tif="fok")
    assert "filled 0 titles. All the venues together showed 200" in page.get(f"/instructions/{killed.pk}/routing/").text
