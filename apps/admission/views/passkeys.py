"""A user's passkeys, and signing in with one."""

import secrets
import time
from contextlib import suppress

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.admission import forms
from apps.admission.queries import passkeys as queries
from apps.admission.services import passkeys
from apps.admission.tables import PasskeyTable
from apps.core import audit
from apps.core.acting import Data, press, take_step
from apps.core.forms import posted
from apps.core.refusals import Refusal
from apps.participants.access import caller
from apps.participants.queries import policy
from apps.participants.views.entry import find_half_in, finish_second_step

ADDED_WITHIN_SECONDS = 300


def list_passkeys(request: HttpRequest) -> HttpResponse:
    """Asks for the password before the device is asked for anything, so that a slip leaves no stray key on it."""
    user = caller(request)
    context = {"has_phone": policy.authenticator(user) is not None, "party": queries.find_party(request)}
    form = forms.PasskeyNameForm(posted(request), request=request)

    def begin(data: Data) -> HttpResponse:
        passkeys.check_room(user)
        request.session["new_passkey"] = [data["name"], secrets.token_hex(32), time.time()]
        return redirect("new-passkey")

    table = PasskeyTable(request, queries.list_passkeys(user))
    answer = take_step(request, form, begin) if all(context.values()) else None
    return answer or render(request, "admission/passkeys.html", {"form": form, "passkeys": table, **context})


def add_passkey(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    name, challenge, since = request.session.get("new_passkey", ("", "", 0))
    party = queries.find_party(request)
    if party is None or time.time() - since > ADDED_WITHIN_SECONDS:
        if challenge:
            del request.session["new_passkey"]
            messages.error(request, _("That took too long, so no passkey was added. Start again."))
        return redirect("passkeys")
    form = forms.PasskeyAnswerForm(posted(request))

    def add(data: Data) -> HttpResponse:
        passkeys.add_passkey(user=user, party=party, name=name, challenge=challenge, answer=data["answer"])
        del request.session["new_passkey"]
        messages.success(request, _("The passkey was added."))
        return redirect("passkeys")

    context = {"form": form, "name": name, "options": queries.make_creation_options(user, party, challenge)}
    return take_step(request, form, add) or render(request, "admission/new_passkey.html", context)


@require_POST
def remove_passkey(request: HttpRequest, passkey_id: int) -> HttpResponse:
    def remove(_key: str) -> None:
        # It is gone already if the button was pressed on a stale page.
        with suppress(Http404):
            passkeys.remove_passkey(user=caller(request), passkey_id=passkey_id)

    return press(request, remove, reverse("passkeys"), done=_("That passkey no longer signs you in."))


@login_not_required
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    half_in = find_half_in(request)
    party = queries.find_party(request)
    if half_in is None or party is None:
        return redirect("second-step")
    user = half_in.user
    try:
        answer = request.POST.get("answer", "")[: forms.LONGEST_ANSWER]
        passkeys.check_passkey(user=user, party=party, challenge=half_in.challenge, answer=answer)
    except Refusal as refusal:
        # Once for each sign-in, as tries have no limit.
        if request.session.get("refused_challenge") != half_in.challenge:
            request.session["refused_challenge"] = half_in.challenge
            audit.record(user, audit.Action.SECOND_STEP_REFUSED, user.username, kind="passkey")
        messages.error(request, refusal.detail(_))
        return redirect("second-step")
    return finish_second_step(request, half_in)
