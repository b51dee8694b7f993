"""A second step at sign-in: a code from an authenticator app (RFC 6238), or a recovery code."""

import base64
import hmac
import secrets

import pyotp
from django.conf import settings
from django.db import transaction

from apps.core import audit, clock
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.participants.credentials import readable_secret, token_digest
from apps.participants.models import Authenticator, User
from apps.participants.queries import policy
from apps.participants.services import guesses

RECOVERY_CODES = 10
STEP_SECONDS = 30


def new_salt() -> str:
    return secrets.token_hex(16)


def generator(user: User, salt: str) -> pyotp.TOTP:
    """Returns the user's generator of codes. The secret is derived, so a copy of the database alone makes no codes."""
    secret = hmac.digest(settings.SECRET_KEY.encode(), f"cebur-totp-1|{user.id}|{salt}".encode(), "sha256")[:20]
    return pyotp.TOTP(base64.b32encode(secret).decode(), name=user.username, issuer="cebur", interval=STEP_SECONDS)


@transaction.atomic
def turn_on(*, user: User, salt: str, code: str) -> list[str]:
    """Returns the recovery codes. The caller ends the user's other sessions, as none has shown a code."""
    if (step := _step_of(user, salt, _bare(code))) is None:
        raise _wrong_code()
    authenticator, is_new = Authenticator.objects.get_or_create(user=user, defaults={"salt": salt, "last_step": step})
    if not is_new:
        raise Conflict("already_on", _("Two-step sign-in is already on."))
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="on")
    return _new_recovery_codes(authenticator)


@transaction.atomic
def move_to_new_phone(*, user: User, salt: str, code: str) -> list[str]:
    """Replaces the key and the recovery codes, and returns the codes. The old ones work until the new key has."""
    if (step := _step_of(user, salt, _bare(code))) is None:
        raise _wrong_code()
    authenticator = lock_authenticator(user)
    authenticator.salt = salt
    authenticator.last_step = step
    authenticator.save(update_fields=["salt", "last_step"])
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="new phone")
    return _new_recovery_codes(authenticator)


@transaction.atomic
def turn_off(*, user: User) -> None:
    if policy.needs_two_steps(user):
        raise Conflict("two_step_required", _("Your role must sign in with two steps."))
    if Authenticator.objects.filter(user=user).delete()[0]:
        audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="off")


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="recovery codes")
    return _new_recovery_codes(lock_authenticator(user))


def is_recovery_code(*, user: User, code: str) -> bool:
    """Says whether the code would sign the user in, and does not use it up."""
    return Authenticator.objects.filter(user=user, recovery_digests__contains=[token_digest(_bare(code))]).exists()


def check(*, user: User, code: str, is_known_browser: bool) -> None:
    """Uses the code up. Call it outside a transaction, or the refusal would undo the count of wrong ones."""
    # Counted apart, so that a thief of the password cannot pause the user's own browsers.
    secret = "two-step at home" if is_known_browser else "two-step"
    wrong = guesses.attempt(user=user, secret=secret, is_right=lambda: _use(user, _bare(code)))
    if not wrong:
        return
    audit.record(user, audit.Action.SECOND_STEP_REFUSED, user.username)
    if wrong == guesses.FREE:
        audit.record(user, audit.Action.LOCKED_OUT, user.username, kind="code")
    raise _wrong_code()


def lock_authenticator(user: User) -> Authenticator:
    if (authenticator := Authenticator.objects.select_for_update().filter(user=user).first()) is None:
        raise Conflict("two_step_off", _("Two-step sign-in is off."))
    return authenticator


def _use(user: User, code: str) -> bool:
    if (authenticator := Authenticator.objects.select_for_update().filter(user=user).first()) is None:
        return False
    if (step := _step_of(user, authenticator.salt, code)) and step > authenticator.last_step:
        authenticator.last_step = step
    elif (digest := token_digest(code)) in authenticator.recovery_digests:
        authenticator.recovery_digests.remove(digest)
        audit.record(user, audit.Action.RECOVERY_CODE_USED, user.username)
    else:
        return False
    authenticator.save()
    return True


def _step_of(user: User, salt: str, code: str) -> int | None:
    """Returns the time step that a code belongs to. A phone's clock may be one step off."""
    now = int(clock.wall().timestamp()) // STEP_SECONDS
    codes = generator(user, salt)
    near = (now - 1, now, now + 1)
    return next((step for step in near if hmac.compare_digest(codes.generate_otp(step), code)), None)


def _new_recovery_codes(authenticator: Authenticator) -> list[str]:
    codes = [readable_secret() for _code in range(RECOVERY_CODES)]
    authenticator.recovery_digests = [token_digest(_bare(code)) for code in codes]
    authenticator.save(update_fields=["recovery_digests"])
    return codes


def _bare(code: str) -> str:
    return "".join(letter for letter in code.lower() if letter.isascii() and letter.isalnum())


def _wrong_code() -> Refusal:
    message = _("This code is wrong, or was already used. Wait for the next one, and check your phone's clock.")
    return Refusal("wrong_code", message, attr="code")
