"""One turn of the broker's system. Any number may run at once, and one that is killed leaves nothing half done."""

import time

from apps.allocations.queries import packages as package_queries
from apps.allocations.services import fills, groups, offers, packages
from apps.core import clock, sql
from apps.core.sweeps import each
from apps.exchange.models import News
from apps.orders.models import Modality
from apps.orders.services import algorithms, news, progress, timers
from apps.orders.services.firm import locked

PATIENCE = 0.5


def is_news_left_unheard() -> bool:
    """Says whether news stays unread for a moment. Helping a broker that keeps up would only hold its firms' locks."""
    oldest = News.objects.order_by("id").first()
    if oldest is None:
        return False
    time.sleep(PATIENCE)
    return News.objects.filter(id=oldest.id).exists()


def process_all_news() -> None:
    """Acts on the news of every firm that has any."""
    firms = [row[0] for row in sql.fetch("SELECT DISTINCT organisation_id FROM exchange_news")]
    each(firms, process_news)


class _LegsMustWait(Exception):
    """Undoes a turn, to take it again without these legs."""

    def __init__(self, legs: list[int]) -> None:
        self.legs = legs


def process_news(brokerage_id: int) -> None:
    """Acts on a firm's news. News of a trade whose accrued interest is not known stays for a later turn."""
    waiting: list[int] = []
    while True:
        try:
            return _process_news_once(brokerage_id, except_legs=waiting)
        except _LegsMustWait as found:
            waiting += found.legs


def _process_news_once(brokerage_id: int, *, except_legs: list[int]) -> None:
    """Takes the news, and commits it together with its fills, their settlements and the freed commitments."""
    with locked(brokerage_id) as firm:
        touched, executions = news.collect_news(firm, except_legs=except_legs)
        if legs := fills.find_legs_awaiting_fixing(firm, executions):
            raise _LegsMustWait(legs)
        reversed_orders = fills.allocate_executions(firm, executions)
        progress.advance_orders(firm, touched + reversed_orders)
        offers.follow_cancellations(firm, executions)
        if any(order.modality == Modality.GLOBAL for order in touched):
            groups.split_due(firm)
        algorithms.run_algorithms(firm, touched)


def do_all_due_work() -> None:
    """Does what has fallen due with time, for every firm that has any."""
    now = clock.now()
    firms = timers.find_firms_with_work(now)
    firms.update(groups.find_due(now).values_list("order__brokerage", flat=True))
    firms.update(package_queries.due(now).values_list("order__brokerage", flat=True))
    each(sorted(firms), do_due_work)


def do_due_work(brokerage_id: int) -> None:
    with locked(brokerage_id) as firm:
        timers.do_due_work(firm)
        groups.split_due(firm)
        packages.close_due(firm)
