"""Who is asking, and whether their role allows it."""

from django.http import Http404, HttpRequest
from rest_framework.request import Request

from apps.core.refusals import Forbidden
from apps.core.refusals import translatable as _
from apps.participants.models import User
from apps.participants.queries.powers import counts_as_approver


def caller(request: HttpRequest | Request) -> User:
    assert isinstance(request.user, User), "The middleware lets no visitor this far."
    return request.user


def viewer(request: HttpRequest | Request, *roles: str) -> User:
    """Returns the caller, who must have one of these roles. For other roles the page does not exist."""
    user = caller(request)
    if user.viewing_role not in roles:
        raise Http404
    return user


def actor(request: HttpRequest | Request, *roles: str) -> User:
    """Returns the same, for a page that only acts. It does not exist for a bidder that may not enter."""
    user = caller(request)
    if user.acting_role not in roles:
        raise Http404
    return user


def require(allowed: bool) -> None:
    if not allowed:
        raise Forbidden("forbidden", _("Your role may not do this."))


def require_approver(user: User) -> None:
    if not counts_as_approver(user):
        raise Forbidden("service_account", _("This takes two people, and a service account is neither."))


def dealer(request: HttpRequest | Request) -> User:
    """Returns the caller, who must be a bidder that may view its firm's work. For others the page does not exist."""
    user = caller(request)
    if not user.may_view:
        raise Http404
    return user
