"""A user's own account and API tokens."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.forms import TokenForm
from apps.participants.queries import directory
from apps.participants.services import tokens


def account(request: HttpRequest) -> HttpResponse:
    user, secret = caller(request), None
    form = TokenForm(posted(request))
    if form.is_valid():
        _token, secret = tokens.create_token(by=user, **form.cleaned_data)
        form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": directory.tokens(user)}
    return render(request, "participants/account.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    tokens.revoke_token(by=caller(request), token_id=token_id)
    messages.success(request, _("The token was revoked."))
    return redirect("account")
