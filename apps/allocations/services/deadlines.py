"""The day's deadline for clients, and the record of the deadlines that a firm missed."""

from datetime import datetime, timedelta

from apps.allocations import letters
from apps.allocations.models import Duty, Miss
from apps.core import clock
from apps.core.calendar import at, day_of, end_of
from apps.notifications.services import notify
from apps.orders.models import Contract, Order
from apps.participants.models import Role
from apps.participants.queries.directory import staff

TO_ANSWER = timedelta(hours=1)
_QUIET = timedelta(minutes=10)


def find_evening_deadline(now: datetime) -> datetime:
    """Returns today's 18:00, or the day's last minute if that leaves under an hour to answer."""
    six = at(day_of(now), 18)
    return six if now < six - TO_ANSWER else max(now, end_of(day_of(now)) - timedelta(minutes=1))


def record_miss(
    brokerage_id: int, duty: Duty, due_at: datetime, *, order: Order | None = None, contract: Contract | None = None
) -> None:
    """Records a missed deadline, once. An outage misses many together, so compliance is told only of the first."""
    now = clock.now()
    own = Miss.objects.filter(brokerage_id=brokerage_id, duty=duty)
    is_first = not own.filter(noticed_at__gt=now - _QUIET).exists()
    terms = {"brokerage_id": brokerage_id, "duty": duty, "due_at": due_at, "order": order, "contract": contract}
    _miss, is_new = Miss.objects.get_or_create(**terms, defaults={"noticed_at": now})
    if is_new and is_first:
        notify(staff(brokerage_id, Role.COMPLIANCE), letters.missed, duty=duty.value)
