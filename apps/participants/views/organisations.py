"""Organisations, their users and their credit lines."""

from django.conf import settings
from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.acting import press
from apps.core.edits import edits_in_turn
from apps.core.forms import new_key, posted, showing_refusals
from apps.core.pages import form_page, next_url, page_of
from apps.core.refusals import Conflict
from apps.participants import forms
from apps.participants.access import caller, viewer
from apps.participants.models import BIDDERS, OVERSEERS, Organisation, Role, User
from apps.participants.queries import credit as credit_queries
from apps.participants.queries import directory
from apps.participants.secret_pages import Secret, link_to_latest, makes_a_secret, read_secret
from apps.participants.services import credit, organisations, users


def _roles_to_invite(user: User, organisation: Organisation) -> list[str]:
    return [r for r in organisation.user_roles if directory.may_manage(user, organisation_id=organisation.id, role=r)]


def index(request: HttpRequest) -> HttpResponse:
    user, form = viewer(request, *OVERSEERS), forms.OrganisationSearchForm(request.GET)
    rows = directory.with_user_counts(user, **(form.cleaned_data if form.is_valid() else {}))
    return render(request, "participants/organisations.html", {"form": form, "page": page_of(request, rows, 100)})


def detail(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    organisation = directory.organisation(user, organisation_id)
    context = {
        "organisation": organisation,
        "people": directory.people_of(user, organisation),
        "managed_roles": _roles_to_invite(user, organisation),
        "bids": not set(BIDDERS).isdisjoint(organisation.roles),
        "credit": credit_queries.own_credit(user),
        "granted": credit_queries.lines(user).filter(grantor=organisation),
    }
    return render(request, "participants/organisation.html", context)


@edits_in_turn("organisation_id")
def edit(request: HttpRequest, organisation_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    organisation = None if organisation_id is None else directory.organisation(user, organisation_id)
    form = forms.OrganisationForm(posted(request), initial=model_to_dict(organisation) if organisation else None)
    if form.is_valid():
        with showing_refusals(form):
            saved = organisations.save_organisation(by=user, organisation=organisation, **form.cleaned_data)
            return redirect("organisation", saved.id)
    title = organisation.name if organisation else _("New organisation")
    back = reverse("organisation", args=[organisation.id]) if organisation else reverse("organisations")
    return form_page(request, form, title=title, submit=_("Save"), back=back)


@require_POST
def second_approver(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user, is_needed = viewer(request, Role.OPERATOR), request.POST.get("do") == "on"
    found = directory.organisation(user, organisation_id)
    return press(
        request,
        lambda _key: organisations.set_second_approver(by=user, organisation=found, is_needed=is_needed),
        reverse("organisation", args=[found.id]),
    )


@makes_a_secret
def invite(request: HttpRequest, organisation_id: int) -> HttpResponse | Secret:
    user = caller(request)
    organisation = directory.organisation(user, organisation_id)
    if not (roles := _roles_to_invite(user, organisation)):
        raise Http404
    form = forms.InviteForm(posted(request), roles=roles)
    if form.is_valid():
        with showing_refusals(form):
            person, password = users.invite(by=user, organisation=organisation, **form.cleaned_data)
            return Secret(password, reverse("first-password", args=[person.id]))
    back = reverse("organisation", args=[organisation.id])
    return form_page(request, form, title=_("Invite a user"), intro=organisation.name, submit=_("Invite"), back=back)


def _managed_user(request: HttpRequest, user_id: int) -> User:
    person = directory.colleague(caller(request), user_id)
    if not directory.may_manage(caller(request), organisation_id=person.organisation_id, role=person.role):
        raise Http404
    return person


@edits_in_turn("user_id")
def edit_user(request: HttpRequest, user_id: int) -> HttpResponse:
    user = caller(request)
    person = _managed_user(request, user_id)
    form = forms.UserForm(posted(request), initial=model_to_dict(person))
    warnings = []
    if form.is_valid():
        if not form.cleaned_data["is_active"] and person != user and "anyway" not in request.POST:
            warnings = [warning.detail(_) for warning in users.list_deactivation_warnings(person)]
        if not warnings:
            with showing_refusals(form):
                users.update_user(by=user, user=person, **form.cleaned_data)
                messages.success(request, _("Saved."))
                return redirect("organisation", person.organisation_id)
    link_to_latest(request, form_path=reverse("reset-access", args=[person.id]))
    context = {"form": form, "person": person, "warnings": warnings, "key": new_key()}
    return render(request, "participants/user.html", context)


@require_POST
@makes_a_secret
def reset_access(request: HttpRequest, user_id: int) -> HttpResponse | Secret:
    person = directory.colleague(caller(request), user_id)
    try:
        password = users.reset_access(by=caller(request), user=person)
    except Conflict as conflict:
        messages.error(request, conflict.detail(_))
        return redirect("user", person.id)
    return Secret(password, reverse("first-password", args=[person.id]))


def first_password(request: HttpRequest, user_id: int) -> HttpResponse:
    person = _managed_user(request, user_id)
    password = read_secret(request)
    still_works = password and person.is_active and person.check_password(password)
    context = {"person": person, "password": password if still_works else "", "mailed": settings.MAIL_IS_SET_UP}
    return render(request, "participants/first_password.html", context)


@edits_in_turn("organisation_id")
def credit_line(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR, Role.COORDINATOR)
    line = credit_queries.lines(user).filter(organisation_id=organisation_id).first()
    is_operator = user.role == Role.OPERATOR
    organisation = get_object_or_404(credit_queries.grantees(user), id=organisation_id)
    back = reverse("organisation", args=[organisation.id if is_operator else user.organisation_id])
    back = next_url(request) if "next" in request.GET else back
    if "remove" in request.POST:
        credit.remove_line(by=user, organisation=organisation)
        return redirect(back)
    form = forms.CreditLineForm(
        posted(request), initial=model_to_dict(line) if line else {"grantor": user.organisation_id}
    )
    form.fields["grantor"].disabled = not is_operator
    if form.is_valid():
        with showing_refusals(form):
            credit.set_line(by=user, organisation=organisation, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect(back)
    remove = _("Remove the line") if line and is_operator else ""
    return form_page(
        request, form, title=_("Credit line"), intro=organisation.name, submit=_("Save"), back=back, remove=remove
    )
