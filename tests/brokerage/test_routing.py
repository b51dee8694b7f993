from datetime import timedelta
from decimal import Decimal
from random import Random

from apps.exchange.engine import commands
from apps.exchange.models import Order as Sent
from apps.exchange.models import Trade
from apps.exchange.services import inbox, suspensions, venues
from apps.orders.models import Leg
from apps.orders.queries import execution
from apps.routing.models import Statistic
from apps.routing.queries import weights
from apps.routing.rules.sheet import COLUMNS
from apps.routing.services import statistics
from tests.brokerage.house import check_house, fills
from tests.market import MONDAY, TUESDAY, pdf_text, refused


def legs(order):
    return [(one.listing.venue.code, one.sent.qty, one.why) for one in order.legs.order_by("pk")]


def publish(house, day, **sizes):
    rows = [f"{day:%d/%m/%Y},{venue},ACME A" + f",{size}" * 13 for venue, size in sizes.items()]
    return statistics.upload(by=house.operator, data="\n".join([",".join(COLUMNS), *rows]).encode())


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
        left = Sent.objects.filter(status="open").exclude(side=side).values_list("standing_price", flat=True)
        assert worst is None or all(order.sign * price >= worst for price in left)
    assert Leg.objects.filter(is_take=True, filled=0).count() > 5 and Trade.objects.count() > 80
    check_house()
