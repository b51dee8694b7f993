"""Getting in: the first operator, signing in, passwords and language."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.tokens import default_token_generator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import get_language, gettext_noop
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import audit
from apps.core.forms import posted, showing_refusals
from apps.core.pages import form_page, next_url
from apps.core.refusals import Forbidden
from apps.participants import forms
from apps.participants.access import caller, setup_token
from apps.participants.models import User
from apps.participants.services import users

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def enter(request: HttpRequest, user: User) -> None:
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    audit.record(user, audit.Action.SIGNED_IN, user.username, address=request.META.get("REMOTE_ADDR", ""))


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        raise Http404
    is_local = request.META.get("REMOTE_ADDR") in _LOOPBACK and urlsplit(settings.SITE_URL).hostname in _LOOPBACK
    if not is_local and not constant_time_compare(request.GET.get("token", ""), setup_token()):
        message = gettext_noop(
            "To create the first operator, open the link that `cebur serve` printed when it started."
        )
        raise Forbidden("setup_token", message)
    form = forms.SetupForm(posted(request))
    if form.is_valid():
        with showing_refusals(form):
            del form.cleaned_data["again"]
            enter(request, users.create_first_operator(**form.cleaned_data))
            return redirect("home")
    intro = _("This installation is empty. The operator adds the organisations and invites their users.")
    return form_page(request, form, title=_("Create the first operator"), intro=intro, submit=_("Create and sign in"))


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists():
        return redirect("setup")
    form = forms.SignInForm(request, posted(request))
    if form.is_valid():
        user = form.get_user()
        assert isinstance(user, User)
        enter(request, user)
        return redirect(next_url(request))
    return render(request, "participants/sign_in.html", {"form": form})


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    auth.logout(request)
    return redirect("sign-in")


def password(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    form = forms.ChangePasswordForm(posted(request), user=user)
    if form.is_valid():
        with showing_refusals(form):
            users.change_password(user=user, password=form.cleaned_data["password"])
            auth.update_session_auth_hash(request, user)
            messages.success(request, _("Your password was changed."))
            return redirect("home")
    intro = _("Someone else knows your first password. Choose your own to go on.") if user.must_change_password else ""
    return form_page(request, form, title=_("Change your password"), intro=intro, submit=_("Change password"))


@login_not_required
def forgot_password(request: HttpRequest) -> HttpResponse:
    title = _("Forgot your password?")
    if not settings.MAIL_IS_SET_UP:
        detail = _("This server sends no e-mail. Ask your organisation's manager or the operator to reset your access.")
        return render(request, "core/problem.html", {"title": title, "detail": detail})
    form = forms.UserNameForm(posted(request))
    if form.is_valid():
        users.request_link(**form.cleaned_data)
        messages.success(request, _("If that user exists, a link is on its way by e-mail."))
        return redirect("sign-in")
    return form_page(request, form, title=title, submit=_("Send me a link"))


@login_not_required
def access_link(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    user = User.objects.filter(id=user_id, is_active=True).first()
    if user is None or not default_token_generator.check_token(user, token):
        raise Forbidden("link_expired", gettext_noop("This link was already used, or has expired. Ask for a new one."))
    form = forms.NewPasswordForm(posted(request))
    if form.is_valid():
        with showing_refusals(form):
            users.change_password(user=user, password=form.cleaned_data["password"])
            enter(request, user)
            return redirect("home")
    intro = _("Your user name is %(username)s.") % {"username": user.username}
    return form_page(request, form, title=_("Choose your password"), intro=intro, submit=_("Save and sign in"))


@login_not_required
@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    language = "es-mx" if get_language() == "en" else "en"
    if isinstance(request.user, User):
        users.choose_language(user=request.user, language=language)
    response = redirect(next_url(request))
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, max_age=365 * 86400, samesite="Lax")
    return response
