"""One turn of the broker's system. Any number may run at once, and one that is killed leaves nothing half done."""

from apps.allocations.queries import packages as package_queries
from apps.allocations.services import fills, groups, packages
from apps.core import clock
from apps.core.sweeps import each
from apps.exchange.models import News
from apps.orders.models import Modality
from apps.orders.services import algorithms, hearing, progress, timers
from apps.orders.services.firm import locked


def hear_all() -> None:
    each(News.objects.values_list("organisation", flat=True).distinct(), hear)


def hear(brokerage_id: int) -> None:
    """The news, its fills, their settlements and the commitments that they free all commit together."""
    with locked(brokerage_id) as firm:
        touched, executions = hearing.collect(firm)
        progress.advance(firm, [*touched, *fills.allocate(firm, executions)])
        if any(order.modality == Modality.GLOBAL for order in touched):
            groups.split_due(firm)
        algorithms.run(firm, touched)


def tick_all() -> None:
    now = clock.now()
    waiting = (rows.values_list("order__brokerage", flat=True) for rows in (groups.due(now), package_queries.due(now)))
    each(sorted(timers.firms_with_work(now).union(*waiting)), tick)


def tick(brokerage_id: int) -> None:
    with locked(brokerage_id) as firm:
        timers.tick(firm)
        groups.split_due(firm)
        packages.close_due(firm)
