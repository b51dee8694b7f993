"""A firm issues its service accounts' tokens, and ends any token or session."""

from collections.abc import Sequence

from django.contrib.sessions.models import Session
from django.db import transaction
from django.shortcuts import get_object_or_404

from apps.admission import letters
from apps.admission.queries import credentials, firms
from apps.core import audit
from apps.fix.services.sessions import void_password
from apps.notifications.services import notify
from apps.participants.models import ApiToken, User
from apps.participants.services import tokens


@transaction.atomic
def issue_token(
    *,
    by: User,
    service: User,
    name: str,
    days: int,
    scopes: Sequence[str] | None = None,
    within: tokens.Grant = tokens.EVERYTHING,
) -> tuple[ApiToken, str]:
    issued = tokens.create_token(by=by, service=service, name=name, days=days, scopes=scopes, within=within)
    others = firms.list_governors(service.organisation_id) - {by}
    notify(others, letters.token_issued, username=service.username, by=by.username)
    return issued


@transaction.atomic
def end_token(*, by: User, organisation_id: int, token_id: int) -> None:
    token = get_object_or_404(credentials.list_firm_tokens(by, organisation_id), id=token_id)
    if tokens.revoke_token(by=by, token_id=token.id, owner=token.user):
        notify({token.user} - {by}, letters.token_ended, name=token.name, by=by.username)


@transaction.atomic
def end_session(*, by: User, organisation_id: int, visit_id: int) -> None:
    visit = get_object_or_404(credentials.list_firm_visits(by, organisation_id), id=visit_id)
    if Session.objects.filter(pk=visit.session_id).delete()[0]:
        audit.record(by, audit.Action.SESSION_ENDED, visit.user.username)
        notify({visit.user} - {by}, letters.session_ended, by=by.username)


@transaction.atomic
def end_fix_session(*, by: User, organisation_id: int, session_id: int) -> None:
    """Ends its password, and so its connection. Its orders stay, unless it cancels them on a disconnection."""
    session = get_object_or_404(credentials.list_firm_fix_sessions(by, organisation_id), id=session_id)
    if void_password(by=by, session=session):
        notify({session.user} - {by}, letters.fix_session_ended, sender=session.sender, by=by.username)
