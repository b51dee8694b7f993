"""API tokens."""

from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from apps.participants.access import token_digest
from apps.participants.models import User

# On the path of every bid, where building an ORM query costs more than running it.
_OWNER = """
    SELECT u.* FROM participants_user u JOIN participants_apitoken t ON t.user_id = u.id
    WHERE t.digest = %s AND t.revoked_at IS NULL AND u.is_active
"""


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, None] | None:
        scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        for user in User.objects.raw(_OWNER, [token_digest(token.strip())]):
            if "HTTP_ACCEPT_LANGUAGE" not in request.META:
                translation.activate(user.language)
            return user, None
        raise AuthenticationFailed(_("The token is unknown or was revoked."), "invalid_token")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
