"""A user's own account and API tokens."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.forms import SCOPE_LABELS, TokenForm
from apps.participants.models import ApiToken
from apps.participants.queries import directory, policy
from apps.participants.services import tokens


def _powers(token: ApiToken) -> str:
    if len(token.scopes) == len(SCOPE_LABELS):
        return _("All that you may do")
    return "; ".join(str(SCOPE_LABELS[scope]) for scope in token.scopes)


def account(request: HttpRequest) -> HttpResponse:
    user, secret = caller(request), None
    form = TokenForm(posted(request))
    if form.is_valid():
        _token, secret = tokens.create_token(by=user, **form.cleaned_data)
        form = TokenForm()
    context = {
        "form": form,
        "secret": secret,
        "tokens": [(token, _powers(token)) for token in directory.tokens(user)],
        "today": clock.now(),
        "has_two_steps": policy.authenticator(user) is not None,
        "password_expires_at": policy.password_expires_at(user),
    }
    return render(request, "participants/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    tokens.revoke_token(by=caller(request), token_id=token_id)
    messages.success(request, _("The token was revoked."))
    return redirect("account")
