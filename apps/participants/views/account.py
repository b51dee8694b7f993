"""A user's own account and API tokens."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.forms import posted, showing_refusals
from apps.participants.access import caller
from apps.participants.forms import SCOPE_LABELS, TokenForm
from apps.participants.models import ApiToken
from apps.participants.queries import directory, policy
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret
from apps.participants.services import tokens


def _powers(token: ApiToken) -> str:
    if len(token.scopes) == len(SCOPE_LABELS):
        return _("All that you may do")
    return "; ".join(str(SCOPE_LABELS[scope]) for scope in token.scopes)


@makes_a_secret
def account(request: HttpRequest) -> HttpResponse | Secret:
    user = caller(request)
    form = TokenForm(posted(request), user=user)
    if form.is_valid():
        with showing_refusals(form):
            terms = form.cleaned_data
            token, secret = tokens.create_token(by=user, name=terms["name"], scopes=terms["scopes"], days=terms["days"])
            return Secret(secret, reverse("new-token", args=[token.id]))
    context = {
        "form": form,
        "tokens": [(token, _powers(token)) for token in directory.tokens(user)],
        "today": clock.now(),
        "has_two_steps": policy.authenticator(user) is not None,
        "password_expires_at": policy.password_expires_at(user),
    }
    return render(request, "participants/account.html", context)


def new_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(caller(request).tokens, id=token_id)
    secret = "" if token.revoked_at else read_secret(request)
    context = {"token": token, "powers": _powers(token), "secret": secret}
    return render(request, "participants/new_token.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    tokens.revoke_token(by=caller(request), token_id=token_id)
    messages.success(request, _("The token was revoked."))
    return redirect("account")
