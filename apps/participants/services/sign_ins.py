"""Checks passwords at sign-in. It slows a guesser, and leaves the user a way in that the guesser cannot close.

Wrong passwords never shut an account. They make a password count only together with a second-step code, and then the
answer does not say which of the two was wrong.
"""

from datetime import timedelta
from typing import NamedTuple

from django.contrib import auth

from apps.core import audit, clock, idempotency
from apps.core.refusals import Refusal, TooMany
from apps.core.refusals import translatable as _
from apps.participants.models import SignInAttempt, User
from apps.participants.queries import directory, policy
from apps.participants.rules import network_of, site_of
from apps.participants.services import two_step

# For one user name from one network or known browser.
FREE_TRIES = 5
PAUSE = timedelta(minutes=15)
# For one user name from all unknown browsers together.
TRIES_IN_ALL = 10
REMEMBERED_FOR = timedelta(days=1)
# For all user names from one site, as each check takes a core for a moment.
TRIES_IN_A_FLOOD = 20
FLOOD = timedelta(minutes=1)


class Origin(NamedTuple):
    address: str
    # Set only for a browser where this user has signed in before.
    browser_mark: str = ""


class Admission(NamedTuple):
    user: User
    gave_second_step: bool


class _Tally(NamedTuple):
    """The attempts that came before one, and let nobody in."""

    from_here: int
    in_all: int
    is_flood: bool

    @property
    def is_under_attack(self) -> bool:
        return self.in_all >= TRIES_IN_ALL

    @property
    def is_paused(self) -> bool:
        return self.from_here >= (1 if self.is_under_attack else FREE_TRIES)

    @property
    def needs_code(self) -> bool:
        return self.is_paused or self.is_under_attack


def check_password(*, username: str, password: str, code: str, origin: Origin) -> Admission:
    """Returns who is signing in, or refuses. Call it outside a transaction, or a refusal would undo the count."""
    attempt = _store_attempt(username, origin)
    tally = _count_earlier(attempt)
    if not _is_worth_checking(tally, username, code):
        attempt.delete()
        raise _slowed()

    user = auth.authenticate(username=username, password=password)
    if not isinstance(user, User):
        _audit_failure(username, origin, tally)
        if tally.needs_code or tally.is_flood or tally.from_here + 1 == FREE_TRIES:
            raise _slowed()
        raise Refusal("wrong_password", _("The user name or the password is wrong."))

    gives_second_step = tally.needs_code and policy.authenticator(user) is not None
    if gives_second_step:
        _check_code(user, code, origin)
    elif tally.is_paused:
        raise _slowed()
    SignInAttempt.objects.filter(name=attempt.name, network=attempt.network).delete()
    return Admission(user, gives_second_step)


def forget_attempts(user: User) -> None:
    SignInAttempt.objects.filter(name=_hash_name(user.username)).delete()


def _hash_name(username: str) -> str:
    return idempotency.fingerprint("sign-in", username.strip().lower())


def _store_attempt(username: str, origin: Origin) -> SignInAttempt:
    now = clock.now()
    SignInAttempt.objects.filter(at__lte=now - REMEMBERED_FOR).delete()
    return SignInAttempt.objects.create(
        name=_hash_name(username),
        is_from_known_browser=bool(origin.browser_mark),
        network=origin.browser_mark or network_of(origin.address),
        site=origin.browser_mark or site_of(origin.address),
        at=now,
    )


def _count_earlier(attempt: SignInAttempt) -> _Tally:
    earlier = SignInAttempt.objects.filter(id__lt=attempt.id)
    at_this_name = earlier.filter(name=attempt.name)
    in_all = 0
    if not attempt.is_from_known_browser:
        in_all = at_this_name.filter(is_from_known_browser=False)[: TRIES_IN_ALL + 1].count()
    from_here = at_this_name.filter(site=attempt.site, at__gt=attempt.at - PAUSE)
    if in_all < TRIES_IN_ALL:
        from_here = from_here.filter(network=attempt.network)
    just_now = earlier.filter(site=attempt.site, at__gt=attempt.at - FLOOD)
    return _Tally(from_here.count(), in_all, is_flood=just_now.count() >= TRIES_IN_A_FLOOD)


def _is_worth_checking(tally: _Tally, username: str, code: str) -> bool:
    """Spares the cost of a password's hash where the attempt cannot succeed, or is most likely part of a flood."""
    if tally.is_paused and not code:
        return False
    if not tally.is_flood:
        return True
    user = directory.active_user_named(username)
    if user is None:
        return False
    return tally.from_here < FREE_TRIES or two_step.is_recovery_code(user=user, code=code)


def _check_code(user: User, code: str, origin: Origin) -> None:
    if not code:
        raise _slowed()
    try:
        two_step.check(user=user, code=code, is_known_browser=bool(origin.browser_mark))
    except Refusal:
        raise _slowed() from None


def _audit_failure(username: str, origin: Origin, tally: _Tally) -> None:
    """Leaves out a name that is nobody's, since it may be a password typed in the wrong field."""
    user = User.objects.filter(username=username.strip().lower()).first()
    subject = user.username if user else ""
    address = origin.address[:64]
    audit.record(None, audit.Action.SIGN_IN_FAILED, subject, address=address)
    if tally.from_here + 1 == FREE_TRIES and not tally.is_under_attack:
        kind = "browser" if origin.browser_mark else "network"
        audit.record(None, audit.Action.LOCKED_OUT, subject, kind=kind, address=address)
    if tally.in_all + 1 == TRIES_IN_ALL:
        audit.record(None, audit.Action.LOCKED_OUT, subject, kind="everywhere")


def _slowed() -> TooMany:
    message = _(
        "Too many wrong passwords were tried for this user name or from this network. "
        "If you sign in with two steps, enter your password and a code together."
    )
    return TooMany("too_many_guesses", message, seconds=int(PAUSE.total_seconds()))
