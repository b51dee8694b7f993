"""Links between users and who they are at their firm's provider. No e-mail address is ever looked at."""

from django.db import transaction

from apps.admission import letters, oidc
from apps.admission.models import Link, Provider
from apps.admission.queries import providers
from apps.admission.services.networks import lock_policy
from apps.admission.services.providers import refuse_stale_settings
from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User


@transaction.atomic
def link_self(*, user: User, version: str, subject: str) -> None:
    """Links a signed-in user to the subject that the provider has just given under that version of its settings."""
    lock_policy(user, user.organisation)
    provider = providers.find_own_provider(user)
    if provider is None or provider.version != version:
        raise refuse_stale_settings()
    _store(user, user, provider, subject)
    note_proof(version=version, subject=subject)


@transaction.atomic
def link_colleague(*, by: User, person: User, subject: str) -> None:
    """Links a user to a typed subject, or with an empty one ends its link."""
    lock_policy(by, by.organisation, person)
    require(providers.may_link(by, person))
    if (provider := providers.find_provider(person.organisation_id)) is None:
        raise Conflict("no_provider", _("No provider is connected."))
    if not subject:
        drop_link(by=by, user=person)
    elif oidc.is_subject(subject):
        _store(by, person, provider, subject)
    else:
        raise Refusal("invalid", _("Copy it again: it holds a character that no provider gives."), attr="subject")


@transaction.atomic
def unlink_self(*, user: User) -> None:
    lock_policy(user, user.organisation)
    if (provider := providers.find_own_provider(user)) and provider.is_required:
        raise Conflict("provider_required", _("Your firm requires you to sign in through its provider."))
    drop_link(by=user, user=user)


def drop_link(*, by: User | None, user: User) -> None:
    """A reset calls it too, since a thief of the account could have linked an identity of its own."""
    if Link.objects.filter(user=user).delete()[0]:
        _report(by, user, "")


def note_proof(*, version: str, subject: str) -> None:
    Link.objects.filter(provider__version=version, subject=subject).update(proved_version=version)


def _store(by: User, user: User, provider: Provider, subject: str) -> None:
    holder = provider.links.filter(subject=subject, role=user.role).first()
    if holder and holder.user_id != user.id:
        raise Conflict("already_taken", _("Another user with this role is linked to that identity."), attr="subject")
    if holder is None:
        Link(user=user, provider=provider, subject=subject, role=user.role).save()
        _report(by, user, subject)


def _report(by: User | None, user: User, subject: str) -> None:
    audit.record(by, audit.Action.LINK_SET if subject else audit.Action.LINK_ENDED, user.username, identity=subject)
    notify([user], letters.link_changed, identity=subject, by=by.username if by else "")
