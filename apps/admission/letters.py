"""Notices of changes to how a firm's users get in."""

from django.urls import reverse
from django.utils.translation import gettext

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
