"""A user's authenticator and recovery codes."""

import re

import segno
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.acting import Data, take_step
from apps.core.forms import posted
from apps.participants import forms, sessions
from apps.participants.access import caller
from apps.participants.models import Authenticator, User
from apps.participants.queries import policy
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret
from apps.participants.services import two_step


@makes_a_secret
def page(request: HttpRequest) -> HttpResponse | Secret:
    user = caller(request)
    if (authenticator := policy.authenticator(user)) is None:
        return _enrol(request, user, replaced=None)
    if "code" in request.POST:
        # The form to turn it on, from another tab. Its password must not replace the codes.
        messages.warning(request, _("Two-step sign-in is already on."))
        return redirect("recovery-codes")
    form = forms.RecoveryCodesForm(posted(request), request=request)

    def renew_codes(_data: Data) -> HttpResponse | Secret:
        return _as_secret(two_step.renew_recovery_codes(user=user))

    def turn_off(_data: Data) -> HttpResponse | Secret:
        two_step.turn_off(user=user)
        request.session.pop("authenticator", None)
        messages.success(request, _("Two-step sign-in is off."))
        return redirect("account")

    if answer := take_step(request, form, turn_off if "off" in request.POST else renew_codes):
        return answer
    context = {"form": form, "left": len(authenticator.recovery_digests), "is_required": policy.needs_two_steps(user)}
    return render(request, "participants/two_step.html", context)


@makes_a_secret
def new_phone(request: HttpRequest) -> HttpResponse | Secret:
    user = caller(request)
    if (authenticator := policy.authenticator(user)) is None:
        return redirect("two-step")
    return _enrol(request, user, replaced=authenticator)


def recovery_codes(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    codes = [code for code in read_secret(request).split() if two_step.is_recovery_code(user=user, code=code)]
    return render(request, "participants/recovery_codes.html", {"codes": codes})


def _enrol(request: HttpRequest, user: User, *, replaced: Authenticator | None) -> HttpResponse | Secret:
    """Shows a new key, and takes it into use once a code proves that the phone has it.

    Its POST leaves the session's key alone: a double click's second request still carries the old cookie.
    """
    salt = request.session.get("authenticator")
    if salt is None or (replaced and salt == replaced.salt):
        salt = request.session["authenticator"] = two_step.new_salt()
    form = forms.EnrolForm(posted(request), request=request)

    def take_into_use(data: Data) -> Secret:
        enrol = two_step.move_to_new_phone if replaced else two_step.turn_on
        codes = enrol(user=user, salt=salt, code=data["code"])
        sessions.end_other_sessions(user, kept_key=request.session.session_key or "")
        return _as_secret(codes)

    if answer := take_step(request, form, take_into_use):
        return answer
    generator = two_step.generator(user, salt)
    context = {
        "form": form,
        "picture": segno.make(generator.provisioning_uri()).svg_data_uri(scale=4, light="white"),
        "secret": " ".join(re.findall("....", generator.secret)),
        "is_new_phone": replaced is not None,
        "is_required": policy.needs_two_steps(user),
    }
    return render(request, "participants/enrol.html", context)


def _as_secret(codes: list[str]) -> Secret:
    return Secret(" ".join(codes), reverse("recovery-codes"))
