"""A user's own account and API tokens."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.admission.queries import providers
from apps.core import clock
from apps.core.acting import Data, press, take_step
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.forms import TokenForm
from apps.participants.models import name_permissions
from apps.participants.queries import directory, policy
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret
from apps.participants.services import tokens
from apps.participants.tables import TokenTable, describe_powers


@makes_a_secret
def account(request: HttpRequest) -> HttpResponse | Secret:
    user = caller(request)
    form = TokenForm(posted(request), request=request, holder=user)

    def create(data: Data) -> Secret:
        token, secret = tokens.create_token(by=user, name=data["name"], scopes=data["scopes"], days=data["days"])
        return Secret(secret, reverse("new-token", args=[token.id]))

    if answer := take_step(request, form, create):
        return answer
    context = {
        "form": form,
        "permissions": name_permissions(user.held_permissions),
        "tokens": TokenTable(request, directory.tokens(user)),
        "today": clock.now(),
        "has_provider": providers.find_own_provider(user) is not None,
        "has_two_steps": policy.authenticator(user) is not None,
        "password_expires_at": policy.password_expires_at(user),
    }
    return render(request, "participants/account.html", context)


def new_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(caller(request).tokens, id=token_id)
    secret = "" if token.revoked_at else read_secret(request)
    context = {"token": token, "powers": describe_powers(token), "secret": secret}
    return render(request, "participants/new_token.html", context)


@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    return press(
        request,
        lambda _key: tokens.revoke_token(by=caller(request), token_id=token_id),
        reverse("account"),
        done=_("The token was revoked."),
    )
