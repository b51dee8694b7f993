"""Notices of changes to how a firm's users get in."""

from django.urls import reverse
from django.utils.translation import gettext

from apps.admission.wording import PROVIDER_STATES
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


def _report(params: Params, path: str, *facts: tuple[str, str]) -> Letter:
    text = gettext("If you did not expect this, tell your firm's administrator or the operator now.")
    return Letter([text], [*facts, (gettext("Changed by"), params["by"] or gettext("The server's console"))], path)


@kind("networks_changed", _("Your firm's allowed networks changed"), is_administrative=True)
def networks_changed(user: User, params: Params) -> Letter:
    networks = (gettext("Allowed networks"), ", ".join(params["networks"]) or gettext("Any address"))
    return _report(params, reverse("firm-security", args=[user.organisation_id]), networks)


@kind("service_token_issued", _("The service account %(username)s has a new token"), is_administrative=True)
def token_issued(user: User, params: Params) -> Letter:
    return _report(params, reverse("credentials", args=[user.organisation_id]))


@kind("token_ended", _("One of your API tokens was revoked"), is_administrative=True)
def token_ended(user: User, params: Params) -> Letter:
    return _report(params, reverse("account"), (gettext("Name"), params["name"]))


@kind("session_ended", _("One of your sessions was ended"), is_administrative=True)
def session_ended(user: User, params: Params) -> Letter:
    return _report(params, reverse("account"))


@kind("fix_session_ended", _("The password of the FIX session %(sender)s was ended"), is_administrative=True)
def fix_session_ended(user: User, params: Params) -> Letter:
    return _report(params, reverse("fix-sessions"))


@kind("provider_changed", _("Your firm's identity provider changed"), is_administrative=True)
def provider_changed(user: User, params: Params) -> Letter:
    facts = [(gettext("State"), str(PROVIDER_STATES[params["state"]])), (gettext("Issuer URL"), params["issuer"])]
    return _report(params, reverse("firm-security", args=[user.organisation_id]), *facts)


@kind("link_changed", _("Your link to your firm's provider changed"), is_administrative=True)
def link_changed(user: User, params: Params) -> Letter:
    identity = (gettext("Identity at the provider"), params["identity"] or gettext("Not linked"))
    return _report(params, reverse("account"), identity)


@kind("passkey_added", _("A passkey was added to your user"), is_administrative=True)
def passkey_added(user: User, params: Params) -> Letter:
    return _report(params, reverse("passkeys"), (gettext("Name"), params["name"]))
