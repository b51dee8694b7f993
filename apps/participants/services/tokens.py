import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.module_loading import import_string

from apps.core import audit, clock
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.credentials import token_digest
from apps.participants.models import LONGEST_TOKEN_DAYS, ApiToken, User
from apps.participants.queries import powers
from apps.participants.rules import SCOPES, covers


class Grant(NamedTuple):
    """What a request's own token allows."""

    scopes: Sequence[str] = SCOPES
    expires_at: datetime | None = None
    token_id: int | None = None


EVERYTHING = Grant()


@transaction.atomic
def create_token(
    *,
    by: User,
    name: str,
    scopes: Sequence[str] | None = None,
    days: int | None = LONGEST_TOKEN_DAYS,
    within: Grant = EVERYTHING,
    service: User | None = None,
) -> tuple[ApiToken, str]:
    """Returns the secret, which is shown once and kept only as a hash. No token outdoes the one that made it.

    With `service` the token is that account's, and does not end with `by` or with the token that made it.
    """
    if by.is_service:
        raise Forbidden("service_account", _("A service account makes no tokens. Whoever manages it issues them."))
    if days is not None and days < 1:
        raise Refusal("days_invalid", _("A token lasts at least one day."), attr="days")
    wanted = within.scopes if scopes is None else scopes
    chosen = [scope for scope in SCOPES if scope in wanted]
    if not chosen:
        raise Refusal("scopes_missing", _("Choose at least one thing that the token may do."), attr="scopes")
    if not all(covers(within.scopes, scope) for scope in chosen):
        raise Forbidden("token_scope", _("A token cannot make another that may do more."), attr="scopes")
    if service:
        _lock_service(by, service)
    hold_token(by, within.token_id)
    now = clock.now()
    secret = f"cebur_{secrets.token_urlsafe(32)}"
    ends = [end for end in (None if days is None else now + timedelta(days=days), within.expires_at) if end]
    token = (service or by).tokens.create(
        name=name,
        digest=token_digest(secret),
        hint=secret[:10],
        made_by_id=None if service else within.token_id,
        issued_by=by if service else None,
        scopes=chosen,
        created_at=now,
        expires_at=min(ends, default=None),
    )
    audit.record(by, audit.Action.TOKEN_CREATED, name, scopes=" ".join(chosen), user=service or "")
    return token, secret


def _lock_service(by: User, service: User) -> None:
    """Locks both and reads them again, so that no token is issued past a deactivation or a change of permissions."""
    list(User.objects.filter(id__in=[by.id, service.id]).order_by("id").select_for_update(no_key=True))
    by.refresh_from_db()
    service.refresh_from_db()
    require(by.is_active and service.is_service and powers.may_edit(by, service))
    if not service.is_active:
        raise Conflict("user_deactivated", _("This service account is deactivated, so no token would work."))


@transaction.atomic
def revoke_token(*, by: User, token_id: int, owner: User | None = None) -> bool:
    """Revokes a token and those that it made, which may be a thief's. Returns whether any was still live.

    A caller that names another `owner` has checked that `by` may end that user's tokens.
    """
    user = owner or by
    token = get_object_or_404(user.tokens, id=token_id)
    _lock_tokens(user)
    family = {token.id}
    for child, parent in user.tokens.filter(id__gt=token.id).order_by("id").values_list("id", "made_by"):
        if parent in family:
            family.add(child)
    if revoked := user.tokens.filter(id__in=family, revoked_at=None).update(revoked_at=clock.now()):
        audit.record(by, audit.Action.TOKEN_REVOKED, token.name, user="" if user == by else user)
        for step in settings.ONE_REVOCATION_STEPS:
            import_string(step)(token_ids=family)
    return bool(revoked)


@transaction.atomic
def revoke_all(*, by: User | None, user: User) -> None:
    _lock_tokens(user)
    live = user.tokens.filter(revoked_at=None)
    for token in live.order_by("id"):
        audit.record(by, audit.Action.TOKEN_REVOKED, token.name, user=user.username)
    live.update(revoked_at=clock.now())
    for step in settings.REVOCATION_STEPS:
        import_string(step)(by=by, user=user)


def hold_token(user: User, token_id: int | None) -> None:
    """Keeps the request's token, if it has one, from being revoked until the transaction ends."""
    _lock_tokens(user)
    if token_id and not user.tokens.filter(id=token_id, revoked_at=None).exists():
        raise Forbidden("invalid_token", _("The token is unknown, has expired or was revoked."))


def _lock_tokens(user: User) -> None:
    """Keeps a token that is being revoked from making another at that moment."""
    User.objects.select_for_update(no_key=True).get(id=user.id)
