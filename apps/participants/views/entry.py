"""What follows a right password."""

import time

from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.convocatorias.queries import desk
from apps.participants import browsers, sessions, visits
from apps.participants.access import address_of
from apps.participants.models import User
from apps.participants.queries import policy
from apps.participants.services import users


def enter(request: HttpRequest, user: User) -> None:
    auth.login(request, user, sessions.BACKEND)
    visits.begin(request, user)
    users.record_sign_in(user=user, address=address_of(request))


def admit(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    """Signs in a user who has passed the first step, or sends them on to the second."""
    if not policy.authenticator(user):
        return welcome(request, user, destination)
    if refusal := _bar(request, user):
        return refusal
    request.session.cycle_key()
    request.session["half_in"] = [user.id, user.get_session_auth_hash(), time.time(), destination]
    return redirect("second-step")


def welcome(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    if refusal := _bar(request, user):
        return refusal
    enter(request, user)
    return browsers.remember(redirect(destination), user)


def _bar(request: HttpRequest, user: User) -> HttpResponse | None:
    """Returns the page that turns the user away, if the firm's own policy does."""
    if not user.may_connect_from(address_of(request)):
        users.record_bar(user=user, address=address_of(request), kind="address")
        return refuse_address(request)
    return None


def refuse_address(request: HttpRequest) -> HttpResponse:
    paragraphs = [
        _("Your firm does not allow connections from %(address)s.") % {"address": address_of(request)},
        _(
            "Use your firm's network, or ask its administrator to add this one. The operator can lift the list."
        ),
    ]
    return show_barred(request, _("This network is not allowed"), paragraphs, status=403)


def show_barred(
    request: HttpRequest, title: str, paragraphs: list[str], *, status: int, retry: str = ""
) -> HttpResponse:
    """Says why someone cannot get in, and how to bid meanwhile. `retry` leads to the firm's provider."""
    context = {"title": title, "paragraphs": paragraphs, "retry": retry, "desk_contact": desk.contact()}
    return render(request, "participants/barred.html", context, status=status)
