"""The one way to the tokens and sessions of a firm's users."""

import time
from datetime import datetime, timedelta
from typing import NamedTuple

from django.contrib.auth import HASH_SESSION_KEY
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import Http404
from django.utils import timezone

from apps.core import clock
from apps.fix.models import Message
from apps.fix.models import Session as FixSession
from apps.participants.models import ApiToken, Role, User, Visit
from apps.participants.queries import directory, powers


class Credential(NamedTuple):
    """A `token`, a browser's `session` or a `fix` session. Each kind has ids of its own."""

    kind: str
    id: int
    user: User
    created_at: datetime
    expires_at: datetime | None
    last_used_at: datetime | None
    address: str
    name: str = ""
    scopes: tuple[str, ...] = ()
    issued_by: User | None = None
    is_current: bool = False


def list_holders(user: User, organisation_id: int) -> dict[int, User]:
    """Returns by id those whose credentials this user may see and end. A brokerage's clients are not its staff."""
    if user.organisation_id != organisation_id or user.role == Role.CLIENT:
        raise Http404
    people = directory.people_of(user, user.organisation).exclude(role=Role.CLIENT)
    sees_all = powers.governs(user)
    return {one.id: one for one in people if sees_all or one == user or powers.may_edit(user, one)}


def list_credentials(user: User, organisation_id: int, *, own_key: str = "") -> list[Credential]:
    """Returns all that would work now, by user. `own_key` is the stored key of the session that asks."""
    holders = {user_id: one for user_id, one in list_holders(user, organisation_id).items() if one.is_active}
    now = clock.now()
    found = [*_list_sessions(holders, now, own_key), *_list_tokens(holders, now), *_list_fix_sessions(holders, now)]
    return sorted(found, key=lambda one: (one.user.username, one.kind, one.id))


def _list_tokens(holders: dict[int, User], now: datetime) -> list[Credential]:
    live = ApiToken.objects.filter(Q(expires_at=None) | Q(expires_at__gt=now), user__in=holders, revoked_at=None)
    return [
        Credential(
            kind="token",
            id=token.id,
            user=holders[token.user_id],
            created_at=token.created_at,
            expires_at=token.expires_at,
            last_used_at=token.last_used_at,
            address=token.last_address,
            name=token.name,
            scopes=tuple(token.scopes),
            issued_by=token.issued_by,
        )
        for token in live.select_related("issued_by")
    ]


def _list_fix_sessions(holders: dict[int, User], now: datetime) -> list[Credential]:
    """A disabled one counts, since the operator can enable it again with the same password."""
    last_message = Message.objects.filter(session=OuterRef("id")).order_by("-id").values("at")[:1]
    live = FixSession.objects.filter(user__in=holders).exclude(digest="")
    return [
        Credential(
            kind="fix",
            id=session.id,
            user=holders[session.user_id],
            created_at=session.created_at,
            expires_at=None,
            last_used_at=now if session.connected_at else session.last_message_at,
            address=session.address,
            name=session.sender,
        )
        for session in live.annotate(last_message_at=Subquery(last_message))
    ]


def _list_sessions(holders: dict[int, User], now: datetime, own_key: str) -> list[Credential]:
    # Sessions keep the machine's time, which a sandbox's clock is ahead of.
    epoch = now - timedelta(seconds=time.time())
    found = []
    visits = Visit.objects.filter(user__in=holders, session__expire_date__gt=timezone.now())
    for visit in visits.select_related("session"):
        data = visit.session.get_decoded()
        user = holders[visit.user_id]
        # A new password, a reset or a deactivation ends a session and leaves its row.
        if data.get(HASH_SESSION_KEY) == user.get_session_auth_hash() and "seen" in data:
            session = Credential(
                kind="session",
                id=visit.id,
                user=user,
                created_at=epoch + timedelta(seconds=data["began"]),
                expires_at=epoch + timedelta(seconds=visit.session.expire_date.timestamp()),
                last_used_at=epoch + timedelta(seconds=data["seen"]),
                address=data.get("address", ""),
                is_current=visit.session_id == own_key,
            )
            found.append(session)
    return found


def list_firm_tokens(user: User, organisation_id: int) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(user__in=list_holders(user, organisation_id)).select_related("user")


def list_firm_visits(user: User, organisation_id: int) -> QuerySet[Visit]:
    return Visit.objects.filter(user__in=list_holders(user, organisation_id)).select_related("user")


def list_firm_fix_sessions(user: User, organisation_id: int) -> QuerySet[FixSession]:
    return FixSession.objects.filter(user__in=list_holders(user, organisation_id)).select_related("user")
