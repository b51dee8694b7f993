import re
import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.utils.module_loading import import_string

from apps.core import audit, clock
from apps.core.refusals import Conflict, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.credentials import readable_secret
from apps.participants.models import AccessLink, Authenticator, Organisation, Role, User
from apps.participants.queries.directory import active_user_named, active_users_reached_by, has_users, may_manage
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
    *, by: User, organisation: Organisation, username: str, name: str, email: str, role: str, is_manager: bool = False
) -> tuple[User, str]:
    """Returns the user and a first password to hand over. They are also mailed a link to choose their own."""
    require(may_manage(by, organisation_id=organisation.id, role=role))
    _check_role(organisation, role)
    user = User(username=username, name=name, email=email, organisation=organisation, role=role, is_manager=is_manager)
    password = _give_first_password(_add(user))
    audit.record(by, audit.Action.USER_INVITED, user.username, organisation=organisation, role=role)
    return user, password


@transaction.atomic
def update_user(*, by: User, user: User, name: str, email: str, is_manager: bool, is_active: bool) -> User:
    """Saves a user's details, and ends their access if this deactivates them.

    The role never changes: someone who has seen a book must not bid in it.
    """
    require(may_manage(by, organisation_id=user.organisation_id, role=user.role))
    if user.id == by.id and not is_active:
        raise Refusal("own_account", _("You cannot deactivate your own account."), attr="is_active")
    if is_active:
        _check_role(user.organisation, user.role)
    _lock(user)
    is_leaving = user.is_active and not is_active
    user.name = name
    user.email = email
    user.is_manager = is_manager
    user.is_active = is_active
    user.save(update_fields=["name", "email", "is_manager", "is_active"])
    audit.record(by, audit.Action.USER_CHANGED, user.username, email=email, manager=is_manager, active=is_active)
    if is_leaving:
        _end_access(by, user)
    return user


def list_deactivation_warnings(user: User) -> list[Problem]:
    """Returns what would be left with nobody to attend to it if this user were deactivated now."""
    if not user.is_active:
        return []
    return [warning for source in settings.DEACTIVATION_WARNINGS for warning in import_string(source)(user)]


def _lock(user: User) -> None:
    user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))


def _end_access(by: User, user: User) -> None:
    """Ends all that the user holds, so that reactivating them brings none of it back."""
    user.session_mark = secrets.token_hex(16)
    user.save(update_fields=["session_mark"])
    tokens.revoke_all(by=by, user=user)
    for step in settings.DEACTIVATION_STEPS:
        import_string(step)(by=by, user=user)


@transaction.atomic
def reset_access(*, by: User, user: User) -> str:
    """Ends the user's sessions, tokens, authenticator and lock-out, and returns a new first password."""
    require(may_manage(by, organisation_id=user.organisation_id, role=user.role) and user.id != by.id)
    return _reset(by, user)


@transaction.atomic
def rescue(*, username: str) -> str:
    """Resets a user's access from the server's shell, for when the only operator is shut out."""
    if (user := active_user_named(username)) is None:
        raise Refusal("no_such_user", _("There is no active user %(name)s."), name=username)
    return _reset(None, user)


def _reset(by: User | None, user: User) -> str:
    _lock(user)
    if not user.is_active:
        raise Conflict(
            "user_deactivated", _("This user is deactivated. Activate the user before resetting the access.")
        )
    tokens.revoke_all(by=by, user=user)
    guesses.forget(user)
    sign_ins.forget_attempts(user)
    Authenticator.objects.filter(user=user).delete()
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


def record_sign_in(*, user: User, address: str) -> None:
    audit.record(user, audit.Action.SIGNED_IN, user.username, address=address)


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
