"""A browser's trip to its firm's provider and back, to sign in or to link its user."""

import time
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from apps.admission import forms, oidc
from apps.admission.models import Provider
from apps.admission.queries import providers
from apps.admission.services import links
from apps.convocatorias.queries import desk
from apps.core import lookups
from apps.core.acting import press, take_step
from apps.core.forms import posted
from apps.core.pages import next_url
from apps.core.refusals import Conflict, Refusal
from apps.participants import visits
from apps.participants.access import caller
from apps.participants.credentials import token_digest
from apps.participants.forms import CurrentPasswordForm
from apps.participants.models import User
from apps.participants.queries import powers
from apps.participants.views.entry import admit, show_barred

TRIP_SECONDS = 600
_SALT = "provider trip"


@login_not_required
@require_GET
def sign_in(request: HttpRequest) -> HttpResponse:
    """It is a GET, so that a firm can give its users a link that leads straight to its provider."""
    form = forms.FirmCodeForm(request.GET if "firm" in request.GET else None)
    if form.is_valid():
        if provider := providers.find_by_code(form.cleaned_data["firm"]):
            return _leave(request, provider, destination=next_url(request)[:1000])
        form.add_error("firm", _("No firm with this short code has connected a provider."))
    return render(request, "admission/firm_code.html", {"form": form, "next": next_url(request)})


def link_own(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    provider = providers.find_own_provider(user)
    link = providers.find_link(user)
    if visits.page_owed(request, user) and (link or not (provider and provider.is_required)):
        visits.settle(request, "own-link")
        return redirect("home")
    if provider is None:
        raise Http404
    if "unlink" in request.POST:
        return press(request, lambda _key: links.unlink_self(user=user), reverse("own-link"))
    form = CurrentPasswordForm(posted(request), request=request)
    context = {
        "form": form,
        "provider": provider,
        "link": link,
        "is_enough": providers.replaces_password(user),
        "governs": link and powers.governs(user),
        "desk_contact": desk.contact,
    }
    answer = take_step(request, form, lambda _data: _leave(request, provider, linking=_mark_session(request)))
    return answer or render(request, "admission/own_link.html", context)


def _mark_session(request: HttpRequest) -> str:
    return token_digest(f"linking {request.session.session_key}")


def _name_cookie(state: str) -> str:
    return f"trip_{token_digest(ascii(state))[:12]}"


def _leave(request: HttpRequest, provider: Provider, *, destination: str = "/", linking: str = "") -> HttpResponse:
    """Sends the browser on by a page. A form's redirect may not leave this site, by the Content-Security-Policy."""
    flow = oidc.begin_flow()
    try:
        url = oidc.make_authorization_url(provider, flow)
    except Refusal as refusal:
        return _show_fault(request, provider, refusal)
    response = render(
        request, "admission/leaving.html", {"url": url, "provider": provider, "desk_contact": desk.contact}
    )
    response["Refresh"] = f"0; url={url}"
    trip = {"seed": flow.seed, "version": provider.version, "destination": destination, "linking": linking}
    response.set_cookie(
        _name_cookie(flow.derive("state")),
        signing.dumps(trip, salt=_SALT),
        max_age=TRIP_SECONDS,
        path=reverse("provider-return", args=[provider.pk]),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def _read_trip(request: HttpRequest, provider: Provider) -> dict[str, Any] | None:
    """Returns the trip that this very browser began, to this provider as it is set up now."""
    state = request.GET.get("state", "")
    try:
        trip = signing.loads(request.COOKIES.get(_name_cookie(state), ""), salt=_SALT, max_age=TRIP_SECONDS)
    except signing.BadSignature:
        return None
    is_own = oidc.Flow(trip["seed"]).derive("state") == state and trip["version"] == provider.version
    is_same_session = not trip["linking"] or (
        request.user.is_authenticated and trip["linking"] == _mark_session(request)
    )
    return trip if is_own and is_same_session and request.GET.get("iss", provider.issuer) == provider.issuer else None


@login_not_required
@require_GET
def come_back(request: HttpRequest, organisation_id: int) -> HttpResponse:
    provider = providers.find_provider(organisation_id)
    trip = _read_trip(request, provider) if provider else None
    if provider is None or trip is None:
        messages.warning(request, _("That sign-in is too old, was already used, or began in another browser."))
        return redirect("home" if request.user.is_authenticated else "provider-sign-in")
    try:
        if not request.GET.get("code"):
            raise oidc.explain_error(request.GET.get("error"))
        subject = oidc.redeem_code(provider, oidc.Flow(trip["seed"]), request.GET["code"])
    except Refusal as refusal:
        response = _show_fault(request, provider, refusal)
    else:
        vouch = visits.Vouch(provider.pk, provider.version, subject, trip["destination"], time.time())
        response = _finish_link(request, vouch) if trip["linking"] else _take_vouch(request, vouch)
    response.delete_cookie(_name_cookie(request.GET["state"]), path=request.path, samesite="Lax")
    return response


def _finish_link(request: HttpRequest, vouch: visits.Vouch) -> HttpResponse:
    try:
        links.link_self(user=caller(request), version=vouch.version, subject=vouch.subject)
    except Conflict as conflict:
        messages.error(request, conflict.detail(_))
    else:
        visits.settle(request, "own-link")
        messages.success(request, _("Your user is linked, and the provider's settings work."))
    return redirect("own-link")


def _take_vouch(request: HttpRequest, vouch: visits.Vouch) -> HttpResponse:
    users = list(providers.list_vouched(vouch))
    if not users:
        paragraphs = [
            _("Your firm's provider knows you as %(subject)s, and no active user here is linked to that.")
            % {"subject": vouch.subject},
            _("Give that identity to your administrator, or sign in with your password and link it from your account."),
        ]
        return show_barred(request, _("You are not linked yet"), paragraphs, status=403)
    links.note_proof(version=vouch.version, subject=vouch.subject)
    visits.keep_vouch(request, vouch)
    return _go_on(request, users[0], vouch) if len(users) == 1 else redirect("provider-user")


@login_not_required
def choose_user(request: HttpRequest) -> HttpResponse:
    """For a person who has a user for each of several roles."""
    vouch = visits.read_vouch(request)
    users = providers.list_vouched(vouch)
    if vouch is None or not users:
        return redirect("home" if request.user.is_authenticated else "provider-sign-in")
    if chosen := users.filter(id=lookups.number(request.POST.get("user", "")) or 0).first():
        return _go_on(request, chosen, vouch)
    return render(request, "admission/choose_user.html", {"users": users})


def _go_on(request: HttpRequest, user: User, vouch: visits.Vouch) -> HttpResponse:
    if providers.replaces_password(user):
        return admit(request, user, vouch.destination)
    text = _("Your firm's provider has confirmed you. Now enter the password of %(username)s, as your role needs both.")
    messages.info(request, text % {"username": user.username})
    return redirect(f"{reverse('sign-in')}?{urlencode({'next': vouch.destination})}")


def _show_fault(request: HttpRequest, provider: Provider, refusal: Refusal) -> HttpResponse:
    way_in = _("You can sign in with your password instead. If you have none, ask for a link on the sign-in page.")
    if provider.is_required:
        way_in = _("Your firm's administrator or the operator can let passwords in again.")
    paragraphs = [refusal.detail(_), _("Sessions that are open and API tokens go on working."), way_in]
    status = 403 if refusal.code == "provider_refused" else 503
    title = _("Your firm's provider could not sign you in")
    return show_barred(request, title, paragraphs, status=status, retry=provider.start_path)
