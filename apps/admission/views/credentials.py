"""A firm's tokens and sessions, and its service accounts."""

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.admission.queries import credentials as queries
from apps.admission.queries import firms
from apps.admission.services import credentials
from apps.admission.tables import CredentialTable
from apps.core.acting import Data, act, press, take_step
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.forms import ServiceAccountForm, TokenForm
from apps.participants.models import Permission, usual_permissions
from apps.participants.queries import directory, powers
from apps.participants.secret_pages import Secret, makes_a_secret, read_secret
from apps.participants.services import users
from apps.participants.sessions import stored_key
from apps.participants.tables import describe_powers


def list_credentials(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    rows = queries.list_credentials(user, organisation_id, own_key=stored_key(request.session.session_key or ""))
    context = {"credentials": CredentialTable(request, rows), "sees_all": powers.governs(user)}
    return render(request, "admission/credentials.html", context)


@require_POST
def end_token(request: HttpRequest, organisation_id: int, token_id: int) -> HttpResponse:
    return press(
        request,
        lambda _key: credentials.end_token(by=caller(request), organisation_id=organisation_id, token_id=token_id),
        reverse("credentials", args=[organisation_id]),
        done=_("The token was revoked."),
    )


@require_POST
def end_session(request: HttpRequest, organisation_id: int, visit_id: int) -> HttpResponse:
    def end(_key: str) -> HttpResponse | None:
        credentials.end_session(by=caller(request), organisation_id=organisation_id, visit_id=visit_id)
        if request.session.exists(request.session.session_key or ""):
            return None
        request.session.flush()
        return redirect("sign-in")

    return press(request, end, reverse("credentials", args=[organisation_id]), done=_("The session was ended."))


def end_fix_session(request: HttpRequest, organisation_id: int, session_id: int) -> HttpResponse:
    user = caller(request)
    session = get_object_or_404(queries.list_firm_fix_sessions(user, organisation_id), id=session_id)
    working = _("Are cancelled") if session.cancels_on_disconnect else _("Stay in the book")
    return act(
        request,
        forms.Form(posted(request)),
        lambda _data: credentials.end_fix_session(by=user, organisation_id=organisation_id, session_id=session_id),
        title=_("End the FIX session"),
        intro=_("Its connection ends at once. It cannot connect again until the operator gives it a new password."),
        about=[(_("FIX session"), str(session)), (_("Its working orders"), working)],
        submit=_("End the FIX session"),
        back=reverse("credentials", args=[organisation_id]),
        done=_("The session was ended."),
    )


def add_service(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = directory.organisation(user, organisation_id)
    if not (roles := powers.list_service_roles(user, firm)):
        raise Http404
    grantable = [one for one in powers.list_grantable(user) if one in usual_permissions()]
    return act(
        request,
        ServiceAccountForm(posted(request), roles=roles, grantable=grantable, suggested=[Permission.VIEW.value]),
        lambda data: redirect("service-tokens", users.add_service_account(by=user, organisation=firm, **data).id),
        title=_("Add a service account"),
        intro=_("It holds a program's tokens, which go on working when a person leaves. Nobody can sign in as it."),
        submit=_("Add"),
        back=reverse("organisation", args=[firm.id]),
    )


@makes_a_secret
def issue_token(request: HttpRequest, user_id: int) -> HttpResponse | Secret:
    user = caller(request)
    service = firms.find_service(user, user_id)
    form = TokenForm(posted(request), request=request, holder=service)

    def issue(data: Data) -> Secret:
        terms = {name: data[name] for name in ("name", "days", "scopes")}
        token, secret = credentials.issue_token(by=user, service=service, **terms)
        return Secret(secret, reverse("service-token", args=[service.id, token.id]))

    context = {"form": form, "service": service}
    return take_step(request, form, issue) or render(request, "admission/issue_token.html", context)


def show_token(request: HttpRequest, user_id: int, token_id: int) -> HttpResponse:
    service = firms.find_service(caller(request), user_id)
    token = get_object_or_404(service.tokens, id=token_id)
    secret = "" if token.revoked_at else read_secret(request)
    context = {"token": token, "powers": describe_powers(token), "secret": secret, "service": service}
    return render(request, "participants/new_token.html", context)
