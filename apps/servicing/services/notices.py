"""The common representative, and the notice that it publishes for each period."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import Any

from django.db import transaction

from apps.convocatorias.services.drafts import follow_representative
from apps.core import audit, clock, idempotency
from apps.core.money import rounded
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur
from apps.custody.models.payouts import write_values
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import list_unpaid_dues
from apps.notes.rules import dues
from apps.notes.rules.dues import Due
from apps.notes.rules.note import Note
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.servicing import letters, topics
from apps.servicing.models import PeriodNotice, Publication, Servicing
from apps.servicing.queries import people
from apps.servicing.queries.notes import count_announced, represents
from apps.servicing.queries.notices import find_obstacle_to_publishing
from apps.servicing.services.locks import lock_note


def draft_notices(servicing: Servicing, note: Note, today: date) -> None:
    """Gives the representative a notice of each unpaid period that has begun and has all its values.

    It gets another if a figure changes before the payment. The caller holds the note's lock.
    """
    if servicing.representative_id is None:
        return
    cebur = servicing.note
    kind = dues.REPAYMENT if note.terms.is_discounted else dues.INTEREST
    for due in list_unpaid_dues(cebur, note).values():
        if due.kind != kind or due.period.starts > today:
            continue
        figures = _work_out_figures(cebur, note, due)
        if figures is None:
            continue
        latest = cebur.period_notices.filter(number=due.period.number).order_by("id").last()
        if latest and all(getattr(latest, name) == figure for name, figure in figures.items()):
            continue
        notice = PeriodNotice.objects.create(note=cebur, number=due.period.number, drafted_at=clock.now(), **figures)
        _tell(people.list_representatives(servicing), letters.notice_drafted, notice)


def _work_out_figures(cebur: Cebur, note: Note, due: Due) -> dict[str, Any] | None:
    working = dues.work_out(note, due)
    if working.entitlement is None:
        return None
    period = due.period
    return {
        "starts": period.starts,
        "ends": period.ends,
        "record_on": note.market.calendar.shift(period.paid_on, -1),
        "paid_on": period.paid_on,
        "face": rounded(Fraction(period.face), 10),
        "titles": count_announced(cebur),
        "interest": working.entitlement.interest,
        "principal": note.work_out_payment(period).principal,
        "reference": working.reference,
        "rate": working.rate,
        "unit": working.unit,
        "stored_values": write_values(working.values),
    }


def _tell(users: Iterable[User], letter: Kind, notice: PeriodNotice) -> None:
    notify(users, letter, notice=notice.id, symbol=notice.note.security.symbol, number=notice.number)
    live.changed(topics.NOTES)


@idempotency.keyed("apps.servicing.services.notices.publish_notice", "notice")
def publish_notice(*, by: User, notice: PeriodNotice, key: str) -> int:
    """Publishes a notice to the holders and the issuer. One that is already published stays as it is."""
    servicing = lock_note(notice.note_id)
    require(represents(by, servicing.note))
    if Publication.objects.filter(notice=notice).exists():
        return notice.id
    # A value may have been corrected since the last sweep.
    draft_notices(servicing, load_note(servicing.note, bank_calendar()), clock.today())
    if obstacle := find_obstacle_to_publishing(notice):
        raise obstacle
    Publication.objects.create(notice=notice, by=by, at=clock.now())
    told = people.list_holders(servicing.note) | people.list_parties(servicing)
    _tell(told.exclude(id=by.id), letters.notice_published, notice)
    audit.record(by, audit.Action.NOTE_NOTICE_PUBLISHED, servicing.note.security, period=notice.number)
    return notice.id


@transaction.atomic
def appoint_representative(*, by: User, note: Cebur, representative: Organisation) -> None:
    """Appoints a note's common representative, in place of any other. A repeat changes nothing."""
    require(by.role == Role.OPERATOR)
    if Role.REPRESENTATIVE not in representative.roles:
        message = _("Choose an organisation that has the common representative's role.")
        raise Refusal("not_a_representative", message, attr="representative")
    if representative.id == note.security.issuer_id:
        raise Conflict("own_note", _("An issuer cannot represent its own holders."), attr="representative")
    servicing = lock_note(note.pk)
    if servicing.representative_id == representative.id:
        return
    former = people.list_representatives(servicing)
    servicing.representative = representative
    servicing.save()
    follow_representative(note, representative)
    told = former | people.list_parties(servicing) | people.list_holders(note)
    notify(told, letters.appointed, symbol=note.security.symbol, representative=representative.name)
    draft_notices(servicing, load_note(note, bank_calendar()), clock.today())
    audit.record(by, audit.Action.REPRESENTATIVE_APPOINTED, note.security, organisation=representative)
    live.changed(topics.NOTES)
