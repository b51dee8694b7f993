"""The kinds of notice. Each app defines its own in a `letters` module, and they are rendered on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext

from apps.core.downloads import File
from apps.core.refusals import translatable as _
from apps.notifications.models import Notice
from apps.participants.credentials import link_tokens
from apps.participants.models import User, name_permissions

Params = dict[str, Any]


@dataclass(frozen=True)
class Letter:
    paragraphs: Sequence[str]
    facts: Sequence[tuple[str, str]] = ()
    path: str = "/"
    attachments: Sequence[Callable[[], File]] = ()


Compose = Callable[[User, Params], Letter]


@dataclass(frozen=True)
class Kind:
    name: str
    subject: str
    compose: Compose
    # Otherwise it tells of the firm's business, which a bidder that may not view is not told of.
    is_administrative: bool = False

    def reaches(self, user: User) -> bool:
        return self.is_administrative or bool(user.viewing_role)


KINDS: dict[str, Kind] = {}


def kind(name: str, subject: str, *, is_administrative: bool = False) -> Callable[[Compose], Kind]:
    """`name` is stored, so it never changes. `subject` is translated and filled from the notice's params."""

    def register(compose: Compose) -> Kind:
        KINDS[name] = Kind(name, subject, compose, is_administrative)
        return KINDS[name]

    return register


def subject_of(notice: Notice) -> str:
    mark = f"[{gettext('Rehearsal')}] " if notice.params.get("rehearsal") else ""
    return mark + " ".join((gettext(KINDS[notice.kind].subject) % notice.params).split())


def letter_of(notice: Notice) -> Letter:
    return KINDS[notice.kind].compose(notice.user, notice.params)


@kind("access", _("Your access to cebur"), is_administrative=True)
def access(user: User, params: Params) -> Letter:
    return Letter(
        [
            gettext("Open the link to choose your password. It works once, for three days."),
            gettext("If you were not expecting this message, pass the link to nobody and tell the operator."),
        ],
        [(gettext("User name"), user.username), (gettext("Organisation"), user.organisation.name)],
        f"{reverse('open-link')}#{user.id}.{link_tokens.make_token(user)}",
    )


@kind("bounced", _("E-mail to %(address)s bounces"), is_administrative=True)
def bounced(user: User, params: Params) -> Letter:
    return Letter(
        [
            gettext("The mail server refuses this address. Its user can still read the notices on the site."),
            gettext("Once the user's manager or the operator corrects it, the last week's notices are mailed again."),
        ],
        [
            (gettext("User name"), params["username"]),
            (gettext("E-mail"), params["address"]),
            (gettext("Mail server's reply"), params["reply"]),
        ],
        reverse("notices"),
    )


@kind("bidder_added", _("%(username)s was given access to your firm"), is_administrative=True)
def bidder_added(user: User, params: Params) -> Letter:
    return _describe_permissions(user, params, [])


@kind("permissions_changed", _("The permissions of %(username)s changed"), is_administrative=True)
def permissions_changed(user: User, params: Params) -> Letter:
    return _describe_permissions(user, params, [(gettext("Earlier permissions"), name_permissions(params["before"]))])


def _describe_permissions(user: User, params: Params, earlier: list[tuple[str, str]]) -> Letter:
    facts = [
        (gettext("User name"), params["username"]),
        (gettext("Permissions"), name_permissions(params["after"])),
        *earlier,
        (gettext("Changed by"), params["by"]),
    ]
    text = gettext("If you did not expect this, review the firm's users now, or tell the operator.")
    return Letter([text], facts, reverse("organisation", args=[user.organisation_id]))
