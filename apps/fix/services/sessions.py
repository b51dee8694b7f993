"""The operator keeps members' sessions, and a back office its clients'."""

import re
import secrets

from django.db import IntegrityError, transaction

from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.exchange.models import Venue
from apps.exchange.queries import market
from apps.fix.models import Session
from apps.fix.queries import sessions as queries
from apps.participants.access import require
from apps.participants.credentials import token_digest
from apps.participants.models import Role, User

USUAL_RATE = 200
HIGHEST_RATE = 5000


def _make_secret() -> str:
    """Returns 160 random bits, for which a fast hash is enough. Engines' files quote nothing, so it is in hex."""
    return secrets.token_hex(20)


def _check_rate(messages_per_second: int) -> None:
    if not 1 <= messages_per_second <= HIGHEST_RATE:
        raise Refusal("rate_invalid", _("Give from 1 to 5,000 messages a second."), attr="messages_per_second")


def _lock_session(by: User, session: Session) -> Session:
    require(by.role in queries.MANAGERS and queries.sessions(by).filter(id=session.id).exists())
    return Session.objects.select_for_update(no_key=True).get(id=session.id)


@transaction.atomic
def create_session(
    *,
    by: User,
    user: User,
    sender: str,
    venue: Venue | None = None,
    messages_per_second: int = USUAL_RATE,
    cancels_on_disconnect: bool = False,
) -> tuple[Session, str]:
    """Creates a session, and returns it with its password, which is shown once and kept only as a hash."""
    require(by.role in queries.MANAGERS and queries.possible_users(by).filter(id=user.id).exists())
    if user.role == Role.CLIENT and venue:
        raise Refusal("venue_invalid", _("A client's session has no venue: its orders are routed."), attr="venue")
    if user.role == Role.TRADER and not (venue and market.membership(user, venue.id)):
        raise Refusal("not_a_member", _("Choose a venue of which this trader's firm is a member."), attr="venue")
    sender = sender.strip().upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9._-]{1,31}", sender):
        message = _("A SenderCompID is 2 to 32 letters, digits, dots, hyphens or underscores.")
        raise Refusal("sender_invalid", message, attr="sender")
    _check_rate(messages_per_second)
    terms = {"messages_per_second": messages_per_second, "cancels_on_disconnect": cancels_on_disconnect}
    secret = _make_secret()
    target = venue.code if venue else user.organisation.code
    try:
        session = user.fix_sessions.create(
            venue=venue, sender=sender, target=target, digest=token_digest(secret), created_at=clock.now(), **terms
        )
    except IntegrityError:
        raise Conflict("already_taken", _("Another session already has this SenderCompID."), attr="sender") from None
    audit.record(by, audit.Action.FIX_SESSION_SAVED, session, auction_id=None, step="created", user=user, **terms)
    return session, secret


@transaction.atomic
def change_session(
    *,
    by: User,
    session: Session,
    is_enabled: bool | None = None,
    messages_per_second: int | None = None,
    cancels_on_disconnect: bool | None = None,
) -> Session:
    """Changes the terms that are not None. Disabling a session, or changing its rate, ends its connection."""
    session = _lock_session(by, session)
    given = {
        "is_enabled": is_enabled,
        "messages_per_second": messages_per_second,
        "cancels_on_disconnect": cancels_on_disconnect,
    }
    if changes := {name: value for name, value in given.items() if value not in (None, getattr(session, name))}:
        vars(session).update(changes)
        _check_rate(session.messages_per_second)
        session.save(update_fields=list(changes))
        audit.record(by, audit.Action.FIX_SESSION_SAVED, session, auction_id=None, step="changed", **changes)
    return session


@transaction.atomic
def rotate_password(*, by: User, session: Session, key: str) -> str:
    """Returns a new password. The old one stops at once, and so does a connection made with it."""
    if not session.user.is_active:
        raise Conflict("user_deactivated", _("This session's user is deactivated, so no password would work."))
    request = idempotency.fingerprint("fix password", session.id)
    # A reload must not replace a password that has just been handed over.
    if idempotency.claim(user_id=by.id, key=key, request=request):
        raise Conflict("already_shown", _("This request already gave a password, which cannot be shown again."))
    _lock_session(by, session)
    secret = _make_secret()
    Session.objects.filter(id=session.id).update(digest=token_digest(secret))
    session.failures.all().delete()
    audit.record(by, audit.Action.FIX_SESSION_SAVED, session, step="rotated")
    idempotency.answer(user_id=by.id, key=key, given=session.id)
    return secret


def void_passwords(*, by: User, user: User) -> None:
    """Ends the passwords of a deactivated user's sessions, so that reactivating the user revives none."""
    for session in user.fix_sessions.order_by("id"):
        void_password(by=by, session=session)


def void_password(*, by: User, session: Session) -> bool:
    """Ends a session's password and its connection, and returns whether it had one. The caller checks `by`."""
    if had_one := bool(Session.objects.filter(id=session.id).exclude(digest="").update(digest="")):
        audit.record(by, audit.Action.FIX_SESSION_SAVED, session, step="voided")
    return had_one


@transaction.atomic
def reset_numbers(*, by: User, session: Session) -> Session:
    """Starts a session's sequence numbers again. Its orders stay, and so do the reports still to be made."""
    session = _lock_session(by, session)
    if session.connected_at:
        raise Conflict("connected", _("The session is connected. Have it log out, or disable it, first."))
    audit.record(
        by, audit.Action.FIX_SESSION_SAVED, session, step="reset", next_in=session.next_in, next_out=session.next_out
    )
    session.series = session.series + 1
    session.next_in = 1
    session.next_out = 1
    session.save(update_fields=["series", "next_in", "next_out"])
    return session
