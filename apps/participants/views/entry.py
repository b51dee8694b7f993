"""What follows a right password."""

import time

from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.participants import browsers, sessions, visits
from apps.participants.models import User
from apps.participants.queries import policy
from apps.participants.services import users


def enter(request: HttpRequest, user: User) -> None:
    auth.login(request, user, sessions.BACKEND)
    visits.begin(request, user)
    users.record_sign_in(user=user, address=request.META.get("REMOTE_ADDR", ""))


def admit(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    """Signs in a user who has passed the first step, or sends them on to the second."""
    if not policy.authenticator(user):
        return welcome(request, user, destination)
    request.session.cycle_key()
    request.session["half_in"] = [user.id, user.get_session_auth_hash(), time.time(), destination]
    return redirect("second-step")


def welcome(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    enter(request, user)
    return browsers.remember(redirect(destination), user)
