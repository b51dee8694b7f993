"""What follows a right password, or the word of a firm's provider."""

import secrets
import time
from typing import NamedTuple

from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from apps.admission.queries import providers
from apps.convocatorias.queries import desk
from apps.core.requests import address_of
from apps.participants import browsers, sessions, visits
from apps.participants.models import User
from apps.participants.queries import directory, policy
from apps.participants.services import users

SECOND_STEP_SECONDS = 300


class HalfIn(NamedTuple):
    """A sign-in that waits for its second step. A passkey signs its `challenge`."""

    user: User
    destination: str
    challenge: str


def enter(request: HttpRequest, user: User) -> None:
    is_vouched = _is_vouched(request, user)
    by_provider = is_vouched and providers.replaces_password(user)
    if by_provider:
        users.drop_first_password(user)
    provider = providers.find_own_provider(user)
    owes_link = provider is not None and provider.is_required and not providers.find_link(user)
    auth.login(request, user, sessions.BACKEND)
    visits.begin(request, user, by_provider=by_provider, owes_link=owes_link)
    users.record_sign_in(user=user, address=address_of(request), is_vouched=is_vouched)


def _is_vouched(request: HttpRequest, user: User) -> bool:
    return providers.list_vouched(visits.read_vouch(request)).filter(id=user.id).exists()


def admit(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    """Signs in a user who has passed the first step, or sends them on to the second."""
    if not policy.authenticator(user):
        return welcome(request, user, destination)
    if refusal := _bar(request, user, destination):
        return refusal
    request.session.cycle_key()
    request.session["half_in"] = [user.id, user.get_session_auth_hash(), time.time(), destination]
    request.session["challenge"] = secrets.token_hex(32)
    return redirect("second-step")


def find_half_in(request: HttpRequest) -> HalfIn | None:
    user_id, password_mark, since, destination = request.session.get("half_in", (0, "", 0, ""))
    user = directory.unchanged_user(user_id, password_mark)
    if user is None or time.time() - since > SECOND_STEP_SECONDS or "challenge" not in request.session:
        return None
    return HalfIn(user, destination, request.session["challenge"])


def finish_second_step(request: HttpRequest, half_in: HalfIn) -> HttpResponse:
    del request.session["half_in"], request.session["challenge"]
    return welcome(request, half_in.user, half_in.destination)


def welcome(request: HttpRequest, user: User, destination: str) -> HttpResponse:
    if refusal := _bar(request, user, destination):
        return refusal
    enter(request, user)
    return browsers.remember(redirect(destination), user)


def _bar(request: HttpRequest, user: User, destination: str) -> HttpResponse | None:
    """Returns the page that turns the user away, if the firm's own policy does."""
    if not user.may_connect_from(address_of(request)):
        users.record_bar(user=user, address=address_of(request), kind="address")
        return refuse_address(request)
    provider = providers.find_own_provider(user)
    if provider and provider.is_required and providers.find_link(user) and not _is_vouched(request, user):
        users.record_bar(user=user, address=address_of(request), kind="provider")
        paragraphs = [_("Your firm requires you to sign in through its provider.")]
        retry = f"{provider.start_path}&{urlencode({'next': destination})}"
        return show_barred(request, _("A password is not enough"), paragraphs, status=403, retry=retry)
    return None


def refuse_address(request: HttpRequest) -> HttpResponse:
    paragraphs = [
        _("Your firm does not allow connections from %(address)s.") % {"address": address_of(request)},
        _("Use your firm's network, or ask its administrator to add this one. The operator can lift the list."),
    ]
    return show_barred(request, _("This network is not allowed"), paragraphs, status=403)


def show_barred(
    request: HttpRequest, title: str, paragraphs: list[str], *, status: int, retry: str = ""
) -> HttpResponse:
    """Says why someone cannot get in, and how to bid meanwhile. `retry` leads to the firm's provider."""
    context = {"title": title, "paragraphs": paragraphs, "retry": retry, "desk_contact": desk.contact()}
    return render(request, "participants/barred.html", context, status=status)
