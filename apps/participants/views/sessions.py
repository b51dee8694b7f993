"""Signing in and out, and the language."""

from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.views.decorators.http import require_POST

from apps.admission.queries import passkeys, providers
from apps.core.acting import Data, take_step
from apps.core.forms import posted, show_refusal
from apps.core.pages import next_url
from apps.core.refusals import Refusal, TooMany
from apps.core.requests import address_of
from apps.participants import browsers, forms
from apps.participants.models import User
from apps.participants.queries import directory
from apps.participants.services import sign_ins, two_step, users
from apps.participants.views.entry import admit, find_half_in, finish_second_step, welcome


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not directory.has_users():
        return redirect("setup")
    form = forms.SignInForm(posted(request))

    def check_password(data: Data) -> HttpResponse:
        named = directory.active_user_named(data["username"])
        origin = sign_ins.Origin(address_of(request), browsers.read_mark(request, named))
        try:
            admission = sign_ins.check_password(origin=origin, **data)
        except Refusal as refusal:
            return _refuse_sign_in(request, form, refusal)
        if admission.gave_second_step:
            return welcome(request, admission.user, next_url(request))
        return admit(request, admission.user, next_url(request))

    return take_step(request, form, check_password) or _show_sign_in(request, form)


def _refuse_sign_in(request: HttpRequest, form: forms.SignInForm, refusal: Refusal) -> HttpResponse:
    """Shows the form again. After too many tries it also asks for a code, and answers with the refusal's status."""
    show_refusal(form, refusal)
    if not isinstance(refusal, TooMany):
        return _show_sign_in(request, form)
    form.ask_for_code()
    return _show_sign_in(request, form, slowed=refusal)


def _show_sign_in(request: HttpRequest, form: forms.SignInForm, *, slowed: TooMany | None = None) -> HttpResponse:
    context = {"form": form, "is_slowed": bool(slowed), "has_providers": providers.is_any_connected()}
    return render(request, "participants/sign_in.html", context, status=slowed.status if slowed else 200)


@login_not_required
def second_step(request: HttpRequest) -> HttpResponse:
    if (half_in := find_half_in(request)) is None:
        return redirect("sign-in")
    user = half_in.user
    form = forms.SecondStepForm(posted(request))

    def check_code(data: Data) -> HttpResponse:
        is_known_browser = bool(browsers.read_mark(request, user))
        two_step.check(user=user, code=data["code"], is_known_browser=is_known_browser)
        return finish_second_step(request, half_in)

    if answer := take_step(request, form, check_code):
        return answer
    options = passkeys.make_request_options(user, passkeys.find_party(request), half_in.challenge)
    return render(request, "participants/second_step.html", {"form": form, "options": options})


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
