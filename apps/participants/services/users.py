import re
import secrets
from collections.abc import Collection, Iterable
from copy import copy
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.utils.module_loading import import_string

from apps.core import audit, clock
from apps.core.refusals import Conflict, Forbidden, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.credentials import readable_secret
from apps.participants.models import (
    AccessLink,
    Authenticator,
    Organisation,
    Permission,
    Role,
    User,
    complete_permissions,
    usual_permissions,
)
from apps.participants.queries import powers
from apps.participants.queries.directory import active_user_named, active_users_reached_by, has_users
from apps.participants.services import guesses, organisations, sign_ins, tokens

BETWEEN_LINKS = timedelta(minutes=5)


@transaction.atomic
def create_first_operator(
    *, organisation_name: str, code: str, username: str, name: str, email: str, password: str
) -> User:
    with connection.cursor() as cursor:
        cursor.execute("LOCK TABLE participants_user IN EXCLUSIVE MODE")
    if has_users():
        raise Conflict("already_set_up", _("This installation already has an operator."))
    organisation = Organisation()
    organisations.write(organisation, name=organisation_name, code=code, roles=[Role.OPERATOR, Role.DESK, Role.AUDITOR])
    user = _add(User(username=username, name=name, email=email, organisation=organisation, role=Role.OPERATOR))
    change_password(user=user, password=password)
    audit.record(user, audit.Action.USER_INVITED, user.username, role=user.role)
    return user


@transaction.atomic
def invite(
    *,
    by: User,
    organisation: Organisation,
    username: str,
    name: str,
    email: str,
    role: str,
    is_manager: bool = False,
    permissions: Collection[str] | None = None,
) -> tuple[User, str]:
    """Returns the user and a first password to hand over. They are also mailed a link to choose their own.

    With no `permissions` a bidder may view and enter, as far as whoever invites it can grant that.
    """
    user = User(username=username, name=name, email=email, organisation=organisation, role=role, is_manager=is_manager)
    _take_on(by, user, permissions)
    return user, _give_first_password(user)


@transaction.atomic
def add_service_account(
    *,
    by: User,
    organisation: Organisation,
    username: str,
    name: str,
    role: str,
    permissions: Collection[str] | None = None,
) -> User:
    """Adds a user for a program. It has no password and no e-mail address."""
    user = User(username=username, name=name, organisation=organisation, role=role, is_service=True)
    user.must_change_password = False
    user.set_unusable_password()
    _take_on(by, user, permissions)
    return user


def _take_on(by: User, user: User, permissions: Collection[str] | None) -> None:
    require(powers.may_invite(by, organisation_id=user.organisation_id, role=user.role))
    _check_role(user.organisation, user.role)
    grantable = powers.list_grantable(by)
    if permissions is None:
        user.permissions = [one for one in usual_permissions() if one in grantable]
    else:
        user.permissions = _check_permissions(user, permissions)
    if not set(user.permissions) <= set(grantable):
        message = _("A manager grants at most the permissions to view and to enter, and only those that it holds.")
        raise Forbidden("permission_not_grantable", message, attr="permissions")
    _check_kind(user)
    _add(user)
    action = audit.Action.SERVICE_ADDED if user.is_service else audit.Action.USER_INVITED
    held = " ".join(user.held_permissions)
    audit.record(by, action, user.username, organisation=user.organisation, role=user.role, permissions=held)
    if user.is_bidder:
        _run(settings.PERMISSION_FOLLOWERS, by=by, user=user, before=None)


def _check_kind(user: User) -> None:
    """A service account has nothing that takes a person."""
    if not user.is_service:
        return
    if user.role == Role.CLIENT:
        raise Refusal("service_account", _("A client cannot be a service account."), attr="role")
    if user.email:
        raise Refusal("service_account", _("A service account has no e-mail address."), attr="email")
    if user.is_manager or not set(user.permissions) <= set(usual_permissions()):
        message = _("A service account cannot release, administer or manage users.")
        raise Refusal("service_account", message, attr="is_manager" if user.is_manager else "permissions")


@transaction.atomic
def update_user(
    *,
    by: User,
    user: User,
    name: str,
    email: str = "",
    is_manager: bool = False,
    is_active: bool,
    permissions: Collection[str] | None = None,
) -> User:
    """Saves a user's details, and ends their access if this deactivates them. With no `permissions`, those stay.

    The role never changes: someone who has seen a book must not bid in it.
    """
    _lock(by, user)
    changed = copy(user)
    changed.name = name
    changed.email = email
    changed.is_manager = is_manager
    changed.is_active = is_active
    if permissions is not None:
        changed.permissions = _check_permissions(user, permissions)
    _check_change(by, user, changed)
    _check_kind(changed)
    changed.save(update_fields=["name", "email", "is_manager", "is_active", "permissions"])
    held = " ".join(changed.held_permissions)
    audit.record(
        by,
        audit.Action.USER_CHANGED,
        user.username,
        email=email,
        manager=is_manager,
        active=is_active,
        permissions=held,
    )
    _follow_change(by, user, changed)
    user.refresh_from_db()
    return user


def _follow_change(by: User, before: User, after: User) -> None:
    if before.is_active and not after.is_active:
        _end_access(by, after)
    if before.is_active and before.may_enter and not (after.is_active and after.may_enter):
        _run(settings.END_OF_BIDDING_STEPS, by=by, user=after)
    if after.is_bidder and after.is_active and not before.is_active:
        _run(settings.PERMISSION_FOLLOWERS, by=by, user=after, before=None)
    elif after.held_permissions != before.held_permissions:
        _run(settings.PERMISSION_FOLLOWERS, by=by, user=after, before=before.permissions)


def _check_change(by: User, before: User, after: User) -> None:
    require(powers.may_deactivate(by, before))
    gives_more = after.is_active or (after.is_manager and not before.is_manager)
    if not powers.may_edit(by, before) and (gives_more or (after.name, after.email) != (before.name, before.email)):
        message = _("This role sees books or holders, so the firm's administrator can only deactivate its users.")
        raise Forbidden("only_deactivation", message)
    if after.held_permissions != before.held_permissions and not powers.may_set_permissions(by):
        message = _("Only the firm's administrator or the operator changes permissions.")
        raise Forbidden("forbidden", message, attr="permissions")
    if after.id == by.id and not after.is_active:
        raise Refusal("own_account", _("You cannot deactivate your own account."), attr="is_active")
    if after.id == by.id and before.is_administrator and not after.is_administrator:
        message = _("You cannot take away your own permission to administer. Another administrator can.")
        raise Refusal("own_account", message, attr="permissions")
    if before.email and not after.email:
        raise Refusal("blank", _("A person needs an e-mail address."), attr="email")
    if after.is_active:
        _check_role(after.organisation, after.role)


def _check_permissions(user: User, permissions: Collection[str]) -> list[str]:
    if permissions and not user.is_bidder:
        message = _("Only a syndicate member's or a direct investor's user has permissions.")
        raise Refusal("not_a_bidder", message, attr="permissions")
    return complete_permissions(permissions)


def list_change_warnings(user: User, *, is_active: bool, permissions: Collection[str] | None) -> list[Problem]:
    """Returns what this change would leave unattended. A bidder that may no longer enter is as good as gone."""
    stops_entering = user.may_enter and permissions is not None and Permission.ENTER not in permissions
    return list_deactivation_warnings(user) if stops_entering or not is_active else []


def list_deactivation_warnings(user: User) -> list[Problem]:
    """Returns what would be left with nobody to attend to it if this user were deactivated now."""
    if not user.is_active:
        return []
    return [warning for source in settings.DEACTIVATION_WARNINGS for warning in import_string(source)(user)]


def _lock(by: User | None, user: User) -> None:
    """Locks both and reads them again, so that two administrators cannot remove each other at the same moment."""
    ids = [user.id, by.id] if by else [user.id]
    list(User.objects.filter(id__in=ids).order_by("id").select_for_update(no_key=True).values_list("id"))
    user.refresh_from_db()
    if by:
        by.refresh_from_db(fields=["is_active", "permissions"])
        require(by.is_active)


def _run(steps: Iterable[str], **arguments: object) -> None:
    """Calls the functions of higher apps that a setting names."""
    for step in steps:
        import_string(step)(**arguments)


def _end_access(by: User, user: User) -> None:
    """Ends all that the user holds, so that reactivating them brings none of it back."""
    user.session_mark = secrets.token_hex(16)
    user.save(update_fields=["session_mark"])
    tokens.revoke_all(by=by, user=user)
    _run(settings.DEACTIVATION_STEPS, by=by, user=user)


@transaction.atomic
def reset_access(*, by: User, user: User) -> str:
    """Ends the user's sessions, tokens, authenticator and lock-out, and returns a new first password."""
    _lock(by, user)
    require(powers.may_edit(by, user) and user.id != by.id)
    return _reset(by, user)


@transaction.atomic
def rescue(*, username: str) -> str:
    """Resets a user's access from the server's shell, for when the only operator is shut out."""
    if (user := active_user_named(username)) is None:
        raise Refusal("no_such_user", _("There is no active user %(name)s."), name=username)
    _lock(None, user)
    return _reset(None, user)


def _reset(by: User | None, user: User) -> str:
    if user.is_service:
        raise Conflict("service_account", _("A service account has no password. Revoke its tokens instead."))
    if not user.is_active:
        raise Conflict(
            "user_deactivated", _("This user is deactivated. Activate the user before resetting the access.")
        )
    tokens.revoke_all(by=by, user=user)
    guesses.forget(user)
    sign_ins.forget_attempts(user)
    Authenticator.objects.filter(user=user).delete()
    _run(settings.RESET_STEPS, by=by, user=user)
    audit.record(by, audit.Action.ACCESS_RESET, user.username)
    return _give_first_password(user)


def request_link(*, name_or_address: str) -> None:
    """Queues a password link for each user of that name or e-mail address. It never says whether there is any."""
    now = clock.now()
    for user in active_users_reached_by(name_or_address):
        if not AccessLink.objects.filter(user=user, created_at__gt=now - BETWEEN_LINKS).exists():
            AccessLink.objects.create(user=user, created_at=now)


@transaction.atomic
def change_password(*, user: User, password: str, revokes_tokens: bool = True) -> None:
    if user.password and user.check_password(password):
        raise Refusal("same_password", _("Choose a password that differs from the current one."), attr="password")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal("weak_password", "%(why)s", attr="password", why=" ".join(error.messages)) from None
    user.set_password(password)
    user.must_change_password = False
    user.password_changed_at = clock.now()
    user.save(update_fields=["password", "must_change_password", "password_changed_at"])
    audit.record(user, audit.Action.PASSWORD_CHANGED, user.username)
    if revokes_tokens:
        tokens.revoke_all(by=user, user=user)


def confirm_password(*, user: User, password: str) -> None:
    """Guards a change that an unattended browser must not be enough for.

    Catch its refusal inside any transaction, or the rollback would undo the count of wrong ones.
    """
    wrong = guesses.attempt(user=user, secret="password", is_right=lambda: user.check_password(password))
    if not wrong:
        return
    if wrong == guesses.FREE:
        audit.record(user, audit.Action.LOCKED_OUT, user.username, kind="current password")
    raise Refusal("wrong_password", _("This is not your current password."))


def drop_first_password(user: User) -> None:
    """Ends a password that someone else knows, for a user who came in through its firm's provider and needs none."""
    unused = User.objects.filter(id=user.id, must_change_password=True, password=user.password)
    if user.must_change_password:
        user.set_unusable_password()
        user.must_change_password = False
        unused.update(password=user.password, must_change_password=False, password_changed_at=None)


def record_sign_in(*, user: User, address: str, is_vouched: bool) -> None:
    how = {"kind": "provider"} if is_vouched else {}
    audit.record(user, audit.Action.SIGNED_IN, user.username, auction_id=None, address=address, **how)


def record_bar(*, user: User, address: str, kind: str) -> None:
    """Notes a sign-in that passed its first step, and that the firm's own policy then turned away."""
    audit.record(user, audit.Action.SIGN_IN_BARRED, user.username, address=address, kind=kind)


def choose_language(*, user: User, language: str) -> None:
    User.objects.filter(id=user.id).update(language=language)


def _check_role(organisation: Organisation, role: str) -> None:
    if role not in organisation.user_roles:
        raise Refusal("role_not_held", _("The organisation does not hold this role."), attr="role")


def _add(user: User) -> User:
    user.username = user.username.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9._@+-]{1,149}", user.username):
        message = _("A user name has letters without accents, digits and . _ - @ +, and no spaces.")
        raise Refusal("username_invalid", message, attr="username")
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError:
        raise Conflict("already_taken", _("This user name is taken."), attr="username") from None
    return user


def _give_first_password(user: User) -> str:
    password = readable_secret()
    user.set_password(password)
    user.must_change_password = True
    user.save(update_fields=["password", "must_change_password"])
    AccessLink.objects.create(user=user, created_at=clock.now())
    return password
