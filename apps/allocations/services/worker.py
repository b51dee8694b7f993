"""One turn of the broker's system. Any number may run at once, and one that is killed leaves nothing half done."""

import time

from django.db.models import QuerySet

from apps.allocations.queries import packages as package_queries
from apps.allocations.services import fills, groups, offers, packages
from apps.core import clock
from apps.core.sweeps import each
from apps.exchange.models import News
from apps.orders.models import Leg, Modality
from apps.orders.services import algorithms, news, progress, timers
from apps.orders.services.firm import Firm, locked

PATIENCE = 0.5


def _heard_of(brokerage_id: int) -> QuerySet[Leg, int]:
    news = News.objects.filter(organisation_id=brokerage_id).values("order_id")
    return Leg.objects.filter(sent__in=news).values_list("order__security", flat=True).distinct()


def is_news_left_unheard() -> bool:
    """Waits a moment to find out, since helping a broker that keeps up would only hold its firms' locks."""
    if (oldest := News.objects.order_by("id").first()) is None:
        return False
    time.sleep(PATIENCE)
    return News.objects.filter(id=oldest.id).exists()


def process_all_news() -> None:
    each(News.objects.values_list("organisation", flat=True).distinct(), process_news)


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
    """The news, its fills, their settlements and the commitments that they free all commit together."""
    firm = Firm(brokerage_id)
    firm.read_ahead(list(_heard_of(brokerage_id)))
    with firm.locked():
        touched, executions = news.collect_news(firm, except_legs=except_legs)
        if legs := fills.find_legs_awaiting_fixing(firm, executions):
            raise _LegsMustWait(legs)
        progress.advance_orders(firm, [*touched, *fills.allocate_executions(firm, executions)])
        offers.follow_cancellations(firm, executions)
        if any(order.modality == Modality.GLOBAL for order in touched):
            groups.split_due(firm)
        algorithms.run_algorithms(firm, touched)


def do_all_due_work() -> None:
    now = clock.now()
    waiting = (
        rows.values_list("order__brokerage", flat=True) for rows in (groups.find_due(now), package_queries.due(now))
    )
    each(sorted(timers.find_firms_with_work(now).union(*waiting)), do_due_work)


def do_due_work(brokerage_id: int) -> None:
    with locked(brokerage_id) as firm:
        timers.do_due_work(firm)
        groups.split_due(firm)
        packages.close_due(firm)
