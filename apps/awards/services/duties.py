"""Marking the checklist's duties done, and reminding whoever owes one."""

from django.db import transaction

from apps.awards import letters
from apps.awards.queries import checklist
from apps.awards.queries.checklist import Duty
from apps.convocatorias.models import Auction, Happening
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.locks import lock
from apps.convocatorias.services.timeline import record_event, tell
from apps.core import clock
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import desk

# The duties that a person declares done. The others are done by doing them.
BY_HAND = {
    "result_notice": Happening.RESULT_NOTICE,
    "placement_notice": Happening.PLACEMENT_NOTICE,
    "told": Happening.TOLD,
    "results_all": Happening.TOLD,
}


@transaction.atomic
def mark_done(*, by: User, auction: Auction, name: str) -> None:
    """Publishes a notice, or notes that people were told by other means than e-mail. A repeat changes nothing."""
    require(auctions.is_party(by, auction))
    auction = lock(auction.id)
    now = clock.now()
    found = [
        duty for duty in checklist.duties(auction, now) if duty.name == name and name in BY_HAND and duty.is_possible
    ]
    if not found:
        raise Conflict("not_due", _("This auction has no such duty to mark now."))
    require(by.role == found[0].role)
    for duty in found:
        if not duty.done_at:
            record_event(auction, BY_HAND[name], at=now, key=duty.key, by=by)


def sweep() -> None:
    rows = checklist.watched(Auction.objects.filter(is_rehearsal=False), clock.today())
    each(rows.values_list("id", flat=True), remind)


def _name_reminder(duty: Duty) -> str | None:
    """Names the reminder that a duty is due, if any. The decision has reminders of its own."""
    if duty.done_at or not duty.is_possible or duty.name == "decision" or duty.now < duty.due_at - duty.warning:
        return None
    return f"{duty.name}:{duty.key}:{duty.status}"


def remind(auction_id: int) -> None:
    """Reminds once as a deadline nears, and once more if it passes.

    It takes the lock only when there is something to send.
    """
    auction = Auction.objects.get(id=auction_id)
    sent = set(auction.events.filter(kind=Happening.DUTY_REMINDER).values_list("key", flat=True))
    if all(_name_reminder(duty) in (None, *sent) for duty in checklist.duties(auction, clock.now())):
        return
    with transaction.atomic():
        auction = lock(auction_id)
        now = clock.now()
        for duty in checklist.duties(auction, now):
            if (stage := _name_reminder(duty)) and record_event(auction, Happening.DUTY_REMINDER, at=now, key=stage):
                debtors = User.objects.filter(organisation_id__in=duty.debtors, role=duty.role, is_active=True)
                letter = letters.overdue if duty.status == "overdue" else letters.due_soon
                able = [user for user in debtors if user.may_enter or not user.is_bidder]
                people = desk() if duty.role == Role.DESK else able
                tell(people, letter, auction, duty=duty.name, due_at=duty.due_at.isoformat())
