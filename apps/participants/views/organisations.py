"""Organisations, their users and their credit lines."""

from django.conf import settings
from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core.acting import Data, act, press, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import new_key, posted
from apps.core.pages import form_page, next_url
from apps.core.refusals import Conflict
from apps.participants import forms, tables
from apps.participants.access import caller, viewer
from apps.participants.models import BIDDERS, OVERSEERS, Permission, Role
from apps.participants.queries import credit as credit_queries
from apps.participants.queries import directory, powers
from apps.participants.secret_pages import Secret, link_to_latest, makes_a_secret, read_secret
from apps.participants.services import credit, organisations, users


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *OVERSEERS)
    form = forms.OrganisationSearchForm(request.GET)
    search = form.cleaned_data if form.is_valid() else {}
    table = tables.OrganisationTable(request, directory.with_user_counts(user, **search))
    return render(request, "participants/organisations.html", {"form": form, "organisations": table})


def detail(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    organisation = directory.organisation(user, organisation_id)
    bids = not set(BIDDERS).isdisjoint(organisation.roles)
    people = directory.people_of(user, organisation)
    context = {
        "organisation": organisation,
        "people": tables.PersonTable(request, people, exclude=() if bids else ["permissions"]),
        "managed_roles": powers.list_roles_to_invite(user, organisation),
        "may_add_service": bool(powers.list_service_roles(user, organisation)),
        "has_policy": user.role == Role.OPERATOR or (user.organisation == organisation and powers.governs(user)),
        "bids": bids,
        "lacks_administrator": bids and not directory.dealers(organisation.id, Permission.ADMINISTER).exists(),
        "credit": credit_queries.own_credit(user),
        "granted": tables.GrantedLineTable(request, credit_queries.lines(user).filter(grantor=organisation)),
    }
    return render(request, "participants/organisation.html", context)


@edits_in_turn("organisation_id")
def edit(request: HttpRequest, organisation_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    organisation = None if organisation_id is None else directory.organisation(user, organisation_id)
    form = forms.OrganisationForm(posted(request), initial=model_to_dict(organisation) if organisation else None)

    def save(data: Data) -> HttpResponse:
        saved = organisations.save_organisation(by=user, organisation=organisation, **data)
        return redirect("organisation", saved.id)

    title = organisation.name if organisation else _("New organisation")
    back = reverse("organisation", args=[organisation.id]) if organisation else reverse("organisations")
    return act(request, form, save, title=title, submit=_("Save"), back=back)


@require_POST
def second_approver(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    is_needed = request.POST.get("do") == "on"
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
    roles = powers.list_roles_to_invite(user, organisation)
    if not roles:
        raise Http404
    suggested = powers.suggest_permissions(user, organisation)
    form = forms.InviteForm(posted(request), roles=roles, grantable=powers.list_grantable(user), suggested=suggested)

    def add_user(data: Data) -> Secret:
        person, password = users.invite(by=user, organisation=organisation, **data)
        return Secret(password, reverse("first-password", args=[person.id]))

    if answer := take_step(request, form, add_user):
        return answer
    back = reverse("organisation", args=[organisation.id])
    return form_page(request, form, title=_("Invite a user"), intro=organisation.name, submit=_("Invite"), back=back)


@edits_in_turn("user_id")
def edit_user(request: HttpRequest, user_id: int) -> HttpResponse:
    user = caller(request)
    person = directory.colleague(user, user_id)
    if not powers.may_deactivate(user, person):
        raise Http404
    if not powers.may_open(user, person):
        # As when the form that deactivated this user is sent again.
        return redirect("organisation", person.organisation_id)
    form = forms.UserForm(posted(request), by=user, person=person)

    def show(warnings: list[str]) -> HttpResponse:
        link_to_latest(request, form_path=reverse("reset-access", args=[person.id]))
        context = {"form": form, "person": person, "warnings": warnings, "key": new_key()}
        return render(request, "participants/user.html", context | {"may_edit": powers.may_edit(user, person)})

    def save(data: Data) -> HttpResponse:
        # Deactivating oneself is refused, so it needs no warning.
        stays_active = data["is_active"] or person == user
        warnings = users.list_change_warnings(person, is_active=stays_active, permissions=data.get("permissions"))
        if warnings and "anyway" not in request.POST:
            return show([warning.detail(_) for warning in warnings])
        if powers.may_edit(user, person) or not data["is_active"]:
            users.update_user(by=user, user=person, **data)
            messages.success(request, _("Saved."))
        return redirect("organisation", person.organisation_id)

    return take_step(request, form, save) or show([])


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
    person = directory.colleague(caller(request), user_id)
    if not powers.may_edit(caller(request), person):
        raise Http404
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
    if "next" in request.GET:
        back = next_url(request)
    if "remove" in request.POST:
        return press(request, lambda _key: credit.remove_line(by=user, organisation=organisation), back)
    initial = model_to_dict(line) if line else {"grantor": user.organisation_id}
    form = forms.CreditLineForm(posted(request), initial=initial)
    form.fields["grantor"].disabled = not is_operator
    return act(
        request,
        form,
        lambda data: credit.set_line(by=user, organisation=organisation, **data),
        title=_("Credit line"),
        intro=organisation.name,
        submit=_("Save"),
        back=back,
        done=_("Saved."),
        remove=_("Remove the line") if line and is_operator else "",
    )
