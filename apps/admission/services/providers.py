"""A firm connects its provider, requires it and disconnects it."""

import secrets

from django.db import transaction

from apps.admission import letters, oidc
from apps.admission.models import Provider
from apps.admission.queries import firms, providers
from apps.admission.services.networks import lock_policy
from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User


def connect(*, by: User, firm: Organisation, issuer: str, client_id: str, client_secret: str) -> Provider:
    """Saves the settings, once the issuer has answered. Call it outside a transaction, as it waits for that.

    New settings are unproved, so they are not required. A new issuer also ends every link. The same settings
    again change nothing.
    """
    require(firms.may_set_policy(by, firm))
    for attr, text in {"client_id": client_id, "client_secret": client_secret}.items():
        if not (text.isascii() and text.isprintable()):
            raise Refusal("invalid", _("Copy it again: it holds a character that no provider gives."), attr=attr)
    oidc.discover(issuer)
    with transaction.atomic():
        lock_policy(by, firm)
        require(firms.may_set_policy(by, firm))
        provider = providers.find_provider(firm.id) or Provider(organisation=firm)
        if (provider.issuer, provider.client_id) == (issuer, client_id) and provider.has_secret(client_secret):
            return provider
        if provider.issuer != issuer:
            provider.links.all().delete()
        provider.issuer = issuer
        provider.client_id = client_id
        provider.seal_secret(client_secret)
        provider.version = secrets.token_hex(16)
        provider.is_required = False
        provider.save()
        _report(by, provider, "connected")
    return provider


@transaction.atomic
def set_required(*, by: User, firm: Organisation, is_required: bool) -> Provider:
    """Binds each user from their next sign-in. Only someone who has signed in with these settings can require them."""
    lock_policy(by, firm)
    require(firms.may_set_policy(by, firm) if is_required else firms.may_lift_policy(by, firm))
    if (provider := providers.find_provider(firm.id)) is None:
        raise Conflict("no_provider", _("No provider is connected."))
    if is_required and not provider.is_required and not providers.is_proved_by(by, provider):
        raise Conflict("provider_unproved", _("First try these settings with your own user, to show that they work."))
    _store_required(by, provider, is_required)
    return provider


@transaction.atomic
def disconnect(*, by: User, firm: Organisation, seen: str | None = None) -> None:
    """`seen` is the version of the settings that a page showed."""
    lock_policy(by, firm)
    require(firms.may_set_policy(by, firm))
    if provider := providers.find_provider(firm.id):
        if seen not in (None, provider.version):
            raise refuse_stale_settings()
        provider.is_required = False
        _report(by, provider, "disconnected")
        provider.delete()


def refuse_stale_settings() -> Conflict:
    return Conflict("provider_changed", _("The provider's settings changed meanwhile. Start again."))


def lift_for_rescue(*, by: User | None, user: User) -> None:
    """Stops requiring the provider when the console resets an operator, who has no other way back."""
    if by is None and user.role == Role.OPERATOR and (provider := providers.find_provider(user.organisation_id)):
        _store_required(None, provider, False)


def _store_required(by: User | None, provider: Provider, is_required: bool) -> None:
    if provider.is_required != is_required:
        provider.is_required = is_required
        provider.save(update_fields=["is_required"])
        _report(by, provider, "required" if is_required else "optional")


def _report(by: User | None, provider: Provider, state: str) -> None:
    terms = {"state": state, "issuer_url": provider.issuer, "client_id": provider.client_id}
    audit.record(by, audit.Action.PROVIDER_SET, provider.organisation, auction_id=None, **terms)
    others = firms.list_governors(provider.pk) - {by}
    notify(others, letters.provider_changed, by=by.username if by else "", state=state, issuer=provider.issuer)
