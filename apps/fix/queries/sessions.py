"""The one way to a FIX session."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core import audit
from apps.exchange.models import Venue
from apps.fix.models import Message, Session
from apps.participants.models import Role, User

MANAGERS = (Role.OPERATOR, Role.BACK_OFFICE)


def sessions(user: User) -> QuerySet[Session]:
    rows = Session.objects.select_related("user__organisation", "venue").order_by("sender")
    if user.role == Role.OPERATOR:
        return rows.exclude(venue=None)
    if user.role == Role.TRADER:
        return rows.exclude(venue=None).filter(user__organisation=user.organisation_id)
    if user.role == Role.BACK_OFFICE:
        return rows.filter(venue=None, user__organisation=user.organisation_id)
    raise Http404


def session(user: User, session_id: int) -> Session:
    return get_object_or_404(sessions(user), id=session_id)


def possible_users(user: User) -> QuerySet[User]:
    """Those for whom this user may open a session."""
    rows = User.objects.filter(is_active=True).select_related("organisation").order_by("organisation__name", "username")
    if user.role == Role.OPERATOR:
        return rows.filter(role=Role.TRADER)
    if user.role == Role.BACK_OFFICE:
        return rows.filter(role=Role.CLIENT, organisation=user.organisation_id)
    raise Http404


def possible_user(user: User, user_id: int) -> User:
    return get_object_or_404(possible_users(user), id=user_id)


def venue(venue_id: int) -> Venue:
    return get_object_or_404(Venue, id=venue_id)


def messages(user: User, found: Session) -> QuerySet[Message]:
    """They show a member's hidden volume, so the operator's look is audited."""
    if user.role == Role.OPERATOR:
        audit.record(user, audit.Action.ORDERS_VIEWED, found.user.organisation, fix_session=found.sender)
    return found.messages.order_by("-id")
