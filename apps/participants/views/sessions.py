"""Signing in and out, and the language."""

import time

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.forms import posted, showing_refusals
from apps.core.pages import form_page, next_url
from apps.participants import forms
from apps.participants.models import User
from apps.participants.queries import directory
from apps.participants.services import two_step, users
from apps.participants.views.entry import admit, enter, welcome
from apps.participants.views.passwords import access_link, forgot_password, password, setup

# Programs import these from here.
__all__ = ["access_link", "enter", "forgot_password", "password", "setup"]
SECOND_STEP_SECONDS = 300


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not directory.has_users():
        return redirect("setup")
    form = forms.SignInForm(request, posted(request))
    if form.is_valid():
        user = form.get_user()
        assert isinstance(user, User)
        return admit(request, user, next_url(request))
    return render(request, "participants/sign_in.html", {"form": form})


@login_not_required
def second_step(request: HttpRequest) -> HttpResponse:
    user_id, password_mark, since, destination = request.session.get("half_in", (0, "", 0, ""))
    user = directory.unchanged_user(user_id, password_mark)
    if user is None or time.time() - since > SECOND_STEP_SECONDS:
        return redirect("sign-in")
    form = forms.SecondStepForm(posted(request))
    if form.is_valid():
        with showing_refusals(form):
            two_step.check(user=user, **form.cleaned_data)
            del request.session["half_in"]
            return welcome(request, user, destination)
    return form_page(request, form, title=_("Two-step sign-in"), submit=_("Sign in"), back=reverse("sign-in"))


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("sign-in")


@login_not_required
@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    language = "es-mx" if get_language() == "en" else "en"
    if isinstance(request.user, User):
        users.choose_language(user=request.user, language=language)
    response = redirect(next_url(request))
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, max_age=365 * 86400, samesite="Lax")
    return response
