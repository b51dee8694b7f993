"""API tokens."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from apps.core import sql
from apps.core.requests import address_of, caller_token
from apps.participants.credentials import token_digest
from apps.participants.models import User
from apps.participants.rules import AREA_OF, covers
from apps.participants.services.tokens import Grant

_USER_FIELDS = [field.attname for field in User._meta.concrete_fields]
# Every bid begins with this, and the ORM takes longer to build it than PostgreSQL does to run it.
# It also notes the token's use, seldom and never waiting for a lock, so that a bid pays for no second statement.
# Where the note is a transaction of its own, it waits for no disk or standby either.
_LIVE_TOKEN = f"""
    WITH due AS (
        SELECT id FROM participants_apitoken
        WHERE digest = %s AND revoked_at IS NULL AND coalesce(
            cebur_now() - last_used_at > CASE WHEN last_address = %s THEN interval '1 min' ELSE interval '5 s' END, true
        )
        FOR NO KEY UPDATE SKIP LOCKED
    ), noted AS (
        UPDATE participants_apitoken SET last_used_at = cebur_now(), last_address = %s WHERE id = (SELECT id FROM due)
        RETURNING CASE WHEN %s THEN set_config('synchronous_commit', 'off', true) END
    )
    SELECT t.scopes, t.expires_at, t.id, o.allowed_networks, {", ".join(f"u.{name}" for name in _USER_FIELDS)}
    FROM participants_apitoken t
        JOIN participants_user u ON u.id = t.user_id
        JOIN participants_organisation o ON o.id = u.organisation_id
    WHERE t.digest = %s AND t.revoked_at IS NULL AND u.is_active
        AND (t.expires_at IS NULL OR t.expires_at > cebur_now())
"""


def scope_for(view: Any, method: str) -> str | None:
    """Returns the scope that a request needs.

    A view may name its `scope`, or set `only_reads` if its POST changes nothing.
    """
    if hasattr(view, "scope"):
        return view.scope
    reads = method in ("GET", "HEAD", "OPTIONS") or getattr(view, "only_reads", False)
    return f"{AREA_OF[view.__module__.split('.')[1]]}:{'read' if reads else 'write'}"


def get_grant(request: Request) -> Grant:
    assert isinstance(request.auth, Grant)
    return request.auth


def require_scope(grant: Any, wanted: str | None) -> None:
    if wanted and not covers(grant.scopes, wanted):
        raise PermissionDenied(_("This needs a token with the scope %(scope)s.") % {"scope": wanted}, "token_scope")


def require_reading(request: Request, areas: Iterable[str]) -> None:
    for area in areas:
        require_scope(request.auth, f"{area}:read")


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Grant] | None:
        scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        digest = token_digest(token.strip())
        address = address_of(request)
        if not (found := sql.fetch(_LIVE_TOKEN, [digest, address, address, not connection.in_atomic_block, digest])):
            raise AuthenticationFailed(_("The token is unknown, has expired or was revoked."), "invalid_token")
        scopes, expires_at, token_id, networks, *columns = found[0]
        user = User.from_db("default", _USER_FIELDS, columns)
        grant = Grant(scopes, expires_at, token_id)
        if "HTTP_ACCEPT_LANGUAGE" not in request.META:
            translation.activate(user.language)
        if not user.may_connect_from(address, networks):
            message = _("Your firm does not allow connections from %(address)s.") % {"address": address}
            raise PermissionDenied(message, "address_not_allowed")
        require_scope(grant, scope_for((request.parser_context or {})["view"], request.META["REQUEST_METHOD"]))
        caller_token.set(token_id)
        return user, grant

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
