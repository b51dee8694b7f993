import secrets

from django.db import transaction
from django.shortcuts import get_object_or_404

from apps.core import audit, clock
from apps.participants.access import token_digest
from apps.participants.models import ApiToken, User


@transaction.atomic
def create_token(*, by: User, name: str) -> tuple[ApiToken, str]:
    """Returns the secret, which is shown once and kept only as a hash."""
    secret = f"cebur_{secrets.token_urlsafe(32)}"
    token = by.tokens.create(name=name, digest=token_digest(secret), hint=secret[:10], created_at=clock.now())
    audit.record(by, audit.Action.TOKEN_CREATED, name)
    return token, secret


@transaction.atomic
def revoke_token(*, by: User, token_id: int) -> None:
    token = get_object_or_404(by.tokens, id=token_id)
    if by.tokens.filter(id=token.id, revoked_at=None).update(revoked_at=clock.now()):
        audit.record(by, audit.Action.TOKEN_REVOKED, token.name)
