"""Django's sessions, stored under a hash of their key, and their users."""

from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.auth.backends import BaseBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.base_session import AbstractBaseSession
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.core import sql
from apps.participants.credentials import token_digest
from apps.participants.models import User

BACKEND = "apps.participants.sessions.SignedIn"
_LIVE_SESSION = "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s"


def stored_key(session_key: str) -> str:
    """Returns as much of the key's hash as Django's column holds."""
    return token_digest(session_key)[:40]


class SessionStore(db.SessionStore):
    """Stores each session under a hash of its key, so that no copy of the database opens one."""

    def load(self) -> dict[str, Any]:
        # Plain SQL, because every refresh of a rush begins with it.
        found = sql.fetch(_LIVE_SESSION, [stored_key(self.session_key or ""), timezone.now()])
        if found:
            return self.decode(found[0][0])
        # The key is forgotten, so that no session is ever saved under one that a visitor chose.
        self.flush()
        return {}

    def exists(self, session_key: str) -> bool:
        return super().exists(stored_key(session_key))

    def create_model_instance(self, data: dict[str, Any]) -> AbstractBaseSession:
        row = super().create_model_instance(data)
        row.session_key = stored_key(row.session_key)
        return row

    def delete(self, session_key: str | None = None) -> None:
        if key := session_key or self.session_key:
            super().delete(stored_key(key))


def end_other_sessions(user: User, *, kept_key: str) -> None:
    """Signs the user out everywhere else, and leaves the kept session's key and data as they are."""
    others = Session.objects.filter(expire_date__gt=timezone.now()).exclude(session_key=stored_key(kept_key))
    store = SessionStore()
    ended = [row.pk for row in others if store.decode(row.session_data).get(SESSION_KEY) == str(user.id)]
    Session.objects.filter(pk__in=ended).delete()


class SignedIn(BaseBackend):
    """Finds a session's user. Passwords are checked by Django's own backend."""

    def get_user(self, user_id: int) -> User | None:
        return User.objects.filter(id=user_id, is_active=True, is_service=False).select_related("organisation").first()
