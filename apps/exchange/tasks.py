from celery import shared_task

from apps.exchange.queries.pending import has_follow_ups
from apps.exchange.services import (
    calls,
    corrections,
    late_answers,
    ranges,
    repayments,
    schedule,
    specials,
    supervision,
    suspensions,
    watch,
)


@shared_task(name="exchange.sweep")
def sweep() -> None:
    repayments.sweep()
    ranges.sweep()
    schedule.keep_sessions()
    if has_follow_ups():
        suspensions.pass_on_halts()
        corrections.reprice_closes()
        corrections.pass_on_closes()
        schedule.raise_alerts()
        specials.tell_outcomes()
        late_answers.tell_answers()
        calls.start_due()
        supervision.apply_due_limits()


@shared_task(name="exchange.watch")
def keep_watch() -> None:
    watch.sweep()
