"""Choosing a password: the first operator's, one's own, or by a mailed link."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from apps.core import lookups
from apps.core.acting import Data, act
from apps.core.forms import posted
from apps.core.refusals import Forbidden
from apps.core.requests import address_of
from apps.participants import browsers, forms, visits
from apps.participants.access import caller
from apps.participants.credentials import link_tokens, setup_token
from apps.participants.models import User
from apps.participants.queries import directory
from apps.participants.services import users
from apps.participants.views.entry import admit, refuse_address

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@login_not_required
def open_link(request: HttpRequest) -> HttpResponse:
    """Takes the secret of a mailed link. It comes after the #, which reaches no log, so the page posts it here."""
    return act(
        request,
        forms.LinkForm(posted(request)),
        lambda data: _follow_link(request, data["code"]),
        title=_("Open your link"),
        submit=_("Continue"),
        back="",
    )


def _follow_link(request: HttpRequest, link: str) -> HttpResponse:
    code = link.rpartition("#")[2]
    if constant_time_compare(code, setup_token()):
        request.session["may_set_up"] = True
        return redirect("home" if directory.has_users() else "setup")
    user_id, _dot, token = code.partition(".")
    user = _find_link_owner(lookups.number(user_id) or 0, token)
    if user is None:
        return _show_expired(request)
    request.session["link"] = [user.id, user.get_session_auth_hash()]
    return redirect("choose-password")


def _find_link_owner(user_id: int, token: str) -> User | None:
    user = directory.active_user(user_id)
    return user if user and link_tokens.check_token(user, token) else None


def _show_expired(request: HttpRequest) -> HttpResponse:
    return render(request, "participants/link_expired.html", status=403)


@login_not_required
def choose_password(request: HttpRequest) -> HttpResponse:
    user_id, password_mark = request.session.get("link", (0, ""))
    user = directory.unchanged_user(user_id, password_mark)
    if user is None:
        return _show_expired(request)
    if not user.may_connect_from(address_of(request)):
        return refuse_address(request)
    form = forms.NewPasswordForm(posted(request))

    def choose(data: Data) -> HttpResponse:
        users.change_password(user=user, password=data["password"])
        return admit(request, user, "/")

    intro = _("Your user name is %(username)s.") % {"username": user.username}
    if directory.tokens(user).exists():
        intro += " " + _("Choosing a password here revokes your API tokens.")
    return act(
        request, form, choose, title=_("Choose your password"), intro=intro, submit=_("Save and sign in"), back=""
    )


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if directory.has_users():
        raise Http404
    is_local = address_of(request) in _LOOPBACK and urlsplit(settings.SITE_URL).hostname in _LOOPBACK
    has_link = "may_set_up" in request.session or constant_time_compare(request.GET.get("token", ""), setup_token())
    if not (is_local or has_link):
        message = gettext_noop(
            "To create the first operator, open the link that `cebur serve` printed when it started."
        )
        raise Forbidden("setup_token", message)
    form = forms.SetupForm(posted(request))

    def create(data: Data) -> HttpResponse:
        del data["again"]
        return admit(request, users.create_first_operator(**data), "/")

    intro = _("This installation is empty. The operator adds the organisations and invites their users.")
    title = _("Create the first operator")
    return act(request, form, create, title=title, intro=intro, submit=_("Create and sign in"), back="")


def password(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    form = forms.ChangePasswordForm(posted(request), request=request)
    if user.must_change_password:
        # A reset has revoked them all, and none can be made yet.
        del form.fields["revokes_tokens"]

    def change(data: Data) -> HttpResponse:
        users.change_password(user=user, password=data["password"], revokes_tokens=data.get("revokes_tokens", True))
        auth.update_session_auth_hash(request, user)
        visits.prolong(request, user)
        visits.settle(request, "password")
        messages.success(request, _("Your password was changed."))
        return browsers.remember(redirect("home"), user)

    intro = _("Your password has expired. Choose a new one to go on.") if visits.page_owed(request, user) else ""
    if user.must_change_password:
        intro = _("Someone else knows your first password. Choose your own to go on.")
    back = "" if intro else reverse("account")
    return act(
        request, form, change, title=_("Change your password"), intro=intro, submit=_("Change password"), back=back
    )


@login_not_required
def forgot_password(request: HttpRequest) -> HttpResponse:
    title = _("Forgot your password?")
    if not settings.MAIL_IS_SET_UP:
        detail = _("This server sends no e-mail. Ask your organisation's manager or the operator to reset your access.")
        return render(request, "core/problem.html", {"title": title, "detail": detail})
    return act(
        request,
        forms.LinkRequestForm(posted(request)),
        lambda data: users.request_link(name_or_address=data["username"]),
        title=title,
        intro=_("A link to choose a new one goes to your account's e-mail address."),
        submit=_("Send me a link"),
        back=reverse("sign-in"),
        done=_("If that user exists, a link is on its way by e-mail."),
    )
