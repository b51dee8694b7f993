"""Django's sessions and their users, read by statements that are built once, since every page begins with both."""

from datetime import datetime

from django.contrib.auth.backends import BaseBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from apps.core import hot
from apps.participants.models import User

BACKEND = "apps.participants.sessions.SignedIn"


@hot.compiled
def _live_session(key: str, now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


@hot.compiled
def _active_user(user_id: int) -> QuerySet[User]:
    return User.objects.filter(id=user_id, is_active=True).select_related("organisation")


class SessionStore(db.SessionStore):
    def _get_session_from_db(self) -> Session | None:
        # A key that no session could have may hold what PostgreSQL refuses in a text.
        if self.session_key and self.session_key.isalnum():
            if found := _live_session(self.session_key, timezone.now()):
                return found[0]
        self._session_key = None
        return None


class SignedIn(BaseBackend):
    """Finds a session's user. Passwords are checked by Django's own backend."""

    def get_user(self, user_id: int) -> User | None:
        return next(iter(_active_user(user_id)), None)
