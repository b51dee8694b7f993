import re
from datetime import timedelta

from axes.utils import reset as clear_lockout
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction

from apps.core import audit, clock
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.credentials import readable_secret
from apps.participants.models import AccessLink, Authenticator, Organisation, Role, User
from apps.participants.queries.directory import active_user_named, has_users, may_manage
from apps.participants.services import guesses, organisations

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
    """The role never changes: someone who has seen a book must not become a bidder in it."""
    require(may_manage(by, organisation_id=user.organisation_id, role=user.role))
    if user.id == by.id and not is_active:
        raise Refusal("own_account", _("You cannot deactivate your own account."), attr="is_active")
    if is_active:
        _check_role(user.organisation, user.role)
    user.name, user.email, user.is_manager, user.is_active = name, email, is_manager, is_active
    user.save(update_fields=["name", "email", "is_manager", "is_active"])
    audit.record(by, audit.Action.USER_CHANGED, user.username, email=email, manager=is_manager, active=is_active)
    return user


@transaction.atomic
def reset_access(*, by: User, user: User) -> str:
    """Ends the user's sessions, tokens, authenticator and lock-out, and returns a new first password."""
    require(may_manage(by, organisation_id=user.organisation_id, role=user.role) and user.id != by.id)
    return _reset(by, user)


@transaction.atomic
def rescue(*, username: str) -> str:
    """The same from the server's shell, for when the only operator is shut out."""
    if (user := active_user_named(username)) is None:
        raise Refusal("no_such_user", _("There is no active user %(name)s."), name=username)
    return _reset(None, user)


def _reset(by: User | None, user: User) -> str:
    user.tokens.filter(revoked_at=None).update(revoked_at=clock.now())
    guesses.forget(user)
    Authenticator.objects.filter(user=user).delete()
    clear_lockout(username=user.username)
    audit.record(by, audit.Action.ACCESS_RESET, user.username)
    return _give_first_password(user)


def request_link(*, username: str) -> None:
    """Says nothing either way, so it cannot be used to find out who has an account."""
    user, now = active_user_named(username), clock.now()
    if user and not AccessLink.objects.filter(user=user, created_at__gt=now - BETWEEN_LINKS).exists():
        AccessLink.objects.create(user=user, created_at=now)


@transaction.atomic
def change_password(*, user: User, password: str) -> None:
    if user.password and user.check_password(password):
        raise Refusal("same_password", _("Choose a password that differs from the current one."), attr="password")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal("weak_password", "%(why)s", attr="password", why=" ".join(error.messages)) from None
    user.set_password(password)
    user.must_change_password, user.password_changed_at = False, clock.now()
    user.save(update_fields=["password", "must_change_password", "password_changed_at"])
    audit.record(user, audit.Action.PASSWORD_CHANGED, user.username)


def confirm_password(*, user: User, password: str) -> None:
    """Before a change that an unattended browser must not be enough for. Call it outside a transaction."""
    if guesses.attempt(user=user, secret="password", is_right=lambda: user.check_password(password)):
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
    user.set_password(password := readable_secret())
    user.must_change_password = True
    user.save(update_fields=["password", "must_change_password"])
    AccessLink.objects.create(user=user, created_at=clock.now())
    return password
