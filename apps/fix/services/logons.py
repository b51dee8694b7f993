"""Who may connect, and what is done when a connection starts and ends."""

import hmac
from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import QuerySet

from apps.core import audit, clock, sweeps
from apps.core.refusals import translatable as _
from apps.core.requests import calling_from
from apps.fix.models import Session
from apps.fix.queries.health import LOCK_CLASS
from apps.fix.rules import session as protocol
from apps.fix.rules import tags
from apps.fix.rules.wire import Message
from apps.fix.services import desks
from apps.participants.credentials import token_digest
from apps.participants.rules import network_of

# By session and network together, so that a rival cannot lock a member out from elsewhere.
MOST_FAILURES = 10
FAILURES_COUNT_FOR = timedelta(minutes=15)
GATEWAY_LOST = _("The gateway stopped without warning")


def _lock_sessions() -> QuerySet[Session]:
    return Session.objects.select_for_update(no_key=True, of=["self"]).select_related("user__organisation", "venue")


def admit_logon(logon: Message, address: str, now: datetime) -> Session | None:
    """Returns the session that a Logon may use. A stranger is told nothing, and the cause goes on its page.

    It locks nothing, or anyone who knew a SenderCompID could slow that session's turns.
    """
    if "\0" in logon[tags.SENDER]:
        return None
    session = Session.objects.select_related("user__organisation").filter(sender=logon[tags.SENDER]).first()
    if session is None:
        return None
    if why := protocol.objection_to(logon, now) or _find_objection(session, logon, address):
        note_refusal(session, address, why)
        return None
    return session


def _find_objection(session: Session, logon: Message, address: str) -> str | None:
    now = clock.now()
    session.failures.filter(at__lt=now - FAILURES_COUNT_FOR).delete()
    network = network_of(address)
    failures = session.failures.filter(address=network).count()
    if failures >= MOST_FAILURES:
        return _("Too many wrong passwords. Wait 15 minutes, or get a new password.")
    if not session.user.may_connect_from(address):
        return _("The firm does not allow connections from this address.")
    is_known = hmac.compare_digest(token_digest(logon[tags.PASSWORD]), session.digest)
    if not is_known or logon[tags.USERNAME] != session.user.username:
        session.failures.create(address=network, at=now)
        with calling_from(address):
            _audit_failure(session, address, count=failures + 1)
        return _("Wrong Username (553) or Password (554).")
    session.failures.filter(address=network).delete()
    if logon[tags.TARGET] != session.target:
        return _("Wrong TargetCompID (56).")
    return None if session.is_enabled and session.user.is_active else _("The session or its user is disabled.")


def _audit_failure(session: Session, address: str, *, count: int) -> None:
    username = session.user.username
    audit.record(None, audit.Action.SIGN_IN_FAILED, username, address=address, fix_session=session.sender)
    if count == MOST_FAILURES:
        audit.record(
            None, audit.Action.LOCKED_OUT, username, kind="network", address=address, fix_session=session.sender
        )


def note_refusal(session: Session, address: str, why: str) -> None:
    Session.objects.filter(id=session.id).update(notice=why, notice_at=clock.now(), refused_address=address)


@transaction.atomic
def take_session(admitted: Session, address: str) -> Session | None:
    """Marks a session as connected, unless its password changed meanwhile. The caller holds its advisory lock."""
    session = _lock_sessions().filter(id=admitted.id, digest=admitted.digest).first()
    if session is None:
        return None
    if session.connected_at:
        _end_connection(session, GATEWAY_LOST)
    session.hold = session.hold + 1
    session.connected_at = clock.now()
    session.address = address
    session.save(update_fields=["hold", "connected_at", "address"])
    with calling_from(address):
        audit.record(session.user, audit.Action.SIGNED_IN, session.user.username, fix_session=session.sender)
    return session


@transaction.atomic
def hang_up(held: Session, why: str) -> None:
    if session := _lock_sessions().filter(id=held.id, hold=held.hold).exclude(connected_at=None).first():
        _end_connection(session, why)


def sweep(*, but: Collection[int] = ()) -> None:
    """Ends the connections of gateways that are gone."""
    connected = Session.objects.exclude(connected_at=None).exclude(id__in=but)
    sweeps.each(connected.values_list("id", flat=True), _end_if_abandoned)


@transaction.atomic
def _end_if_abandoned(session_id: int) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s::int, %s::int)", [LOCK_CLASS, session_id])
        if cursor.fetchone()[0] and (
            session := _lock_sessions().filter(id=session_id).exclude(connected_at=None).first()
        ):
            _end_connection(session, GATEWAY_LOST)


def _end_connection(session: Session, why: str) -> None:
    now = clock.now()
    if session.cancels_on_disconnect:
        desks.open_desk(session).cancel_all(now)
    session.hold = session.hold + 1
    session.connected_at = None
    session.notice = why
    session.notice_at = now
    session.refused_address = ""
    session.save(update_fields=["hold", "connected_at", "notice", "notice_at", "refused_address"])
