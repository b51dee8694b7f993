"""A signed-in browser: how long its session lasts, and what its user must do before anything else."""

import time
from datetime import UTC, datetime
from typing import NamedTuple

from django.conf import settings
from django.contrib.sessions.models import Session
from django.http import HttpRequest

from apps.core import clock
from apps.core.requests import address_of
from apps.participants.models import IDLE_MINUTES, User, Visit
from apps.participants.queries import policy
from apps.participants.sessions import stored_key

# Saving the session on every request would cost each page a write.
_BETWEEN_SAVES = 60
_BETWEEN_MOVES = 5
# How long the word of a firm's provider stands for a password.
_VOUCHED_FOR = 600


class Vouch(NamedTuple):
    """A firm's provider has said who is at this browser."""

    organisation_id: int
    version: str
    subject: str
    destination: str
    at: float


def keep_vouch(request: HttpRequest, vouch: Vouch) -> None:
    request.session.cycle_key()
    request.session["vouch"] = list(vouch)


def read_vouch(request: HttpRequest) -> Vouch | None:
    vouch = Vouch(*kept) if (kept := request.session.get("vouch")) else None
    return vouch if vouch and time.time() - vouch.at < _VOUCHED_FOR else None


def came_by_provider(request: HttpRequest) -> bool:
    """Says whether the provider stood for the password when this session began."""
    return request.session.get("by_provider", False)


def is_confirmed(request: HttpRequest) -> bool:
    """Says whether that was so lately that it also stands for the password where a page asks for it again."""
    return came_by_provider(request) and time.time() - request.session["began"] < _VOUCHED_FOR


def begin(request: HttpRequest, user: User, *, by_provider: bool, owes_link: bool) -> None:
    """Starts a visit. What is owed is settled here, so that no rule starts to bind in the middle of an auction."""
    expires_at = policy.password_expires_at(user)
    rules = policy.current()
    owed = {
        "password": not by_provider and expires_at is not None and expires_at <= clock.now(),
        "two-step": policy.needs_two_steps(user) and not policy.authenticator(user),
        "own-link": owes_link,
    }
    request.session.clear_expired()
    Visit.objects.filter(user=user).exclude(session__in=Session.objects.all()).delete()
    request.session.update({"owes": [page for page in owed if owed[page]], "idle": rules.idle_minutes * 60})
    request.session.update({"began": time.time(), "seen": 0, "by_provider": by_provider})
    request.session.pop("vouch", None)
    prolong(request, user)


def prolong(request: HttpRequest, user: User) -> None:
    session = request.session
    now = time.time()
    address = address_of(request)
    _list_session(request, user)
    if now - session.get("seen", 0) >= (_BETWEEN_SAVES if session.get("address") == address else _BETWEEN_MOVES):
        latest = session.setdefault("began", now) + settings.SESSION_COOKIE_AGE
        ends = min(latest, now + session.get("idle", IDLE_MINUTES * 60) + _BETWEEN_SAVES)
        session.update({"seen": now, "address": address})
        session.set_expiry(datetime.fromtimestamp(ends, UTC))


def _list_session(request: HttpRequest, user: User) -> None:
    """Puts the session on its firm's list, once for each key that it has."""
    if request.session.session_key is None:
        request.session.save()
    key = stored_key(request.session.session_key or "")
    if request.session.get("listed") != key:
        Visit.objects.bulk_create([Visit(session_id=key, user=user)], ignore_conflicts=True)
        request.session["listed"] = key


def page_owed(request: HttpRequest, user: User) -> str | None:
    """Returns the name of the page that the user must complete before any other opens."""
    owed = request.session.get("owes", ())
    if user.must_change_password or "password" in owed:
        return "password"
    if "two-step" in owed:
        if policy.authenticator(user) is None:
            return "two-step"
        settle(request, "two-step")
    return "own-link" if "own-link" in owed else None


def settle(request: HttpRequest, page: str) -> None:
    request.session["owes"] = [one for one in request.session.get("owes", ()) if one != page]
