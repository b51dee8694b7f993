"""A user's authenticator and recovery codes."""

import re

import segno
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.core.forms import posted, showing_refusals
from apps.participants import browsers, forms, visits
from apps.participants.access import caller
from apps.participants.models import User
from apps.participants.queries import policy
from apps.participants.services import two_step
from apps.participants.views.policy import access_policy

# Programs import the first from here.
__all__ = ["access_policy", "page"]


def page(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    if (authenticator := policy.authenticator(user)) is None:
        return _enrol(request, user)
    form = forms.CurrentPasswordForm(posted(request), user=user)
    if form.is_valid():
        with showing_refusals(form):
            if "off" not in request.POST:
                return _recovery_codes(request, two_step.renew_recovery_codes(user=user))
            two_step.turn_off(user=user)
            messages.success(request, _("Two-step sign-in is off."))
            return redirect("account")
    context = {"form": form, "left": len(authenticator.recovery_digests), "is_required": policy.needs_two_steps(user)}
    return render(request, "participants/two_step.html", context)


def _enrol(request: HttpRequest, user: User) -> HttpResponse:
    salt = request.session.setdefault("authenticator", two_step.new_salt())
    form = forms.EnrolForm(posted(request), user=user)
    if form.is_valid():
        with showing_refusals(form):
            codes = two_step.turn_on(user=user, salt=salt, code=form.cleaned_data["code"])
            del request.session["authenticator"]
            visits.settle(request, "two-step")
            auth.update_session_auth_hash(request, user)
            return browsers.remember(_recovery_codes(request, codes), user)
    generator = two_step.generator(user, salt)
    context = {
        "form": form,
        "picture": segno.make(generator.provisioning_uri()).svg_data_uri(scale=4, light="white"),
        "secret": " ".join(re.findall("....", generator.secret)),
        "is_required": policy.needs_two_steps(user),
    }
    return render(request, "participants/enrol.html", context)


def _recovery_codes(request: HttpRequest, codes: list[str]) -> HttpResponse:
    return render(request, "participants/recovery_codes.html", {"codes": codes})
