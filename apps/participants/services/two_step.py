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
    """The secret is derived, so a copy of the database alone makes no codes."""
    secret = hmac.digest(settings.SECRET_KEY.encode(), f"cebur-totp-1|{user.id}|{salt}".encode(), "sha256")[:20]
    return pyotp.TOTP(base64.b32encode(secret).decode(), name=user.username, issuer="cebur", interval=STEP_SECONDS)


@transaction.atomic
def turn_on(*, user: User, salt: str, code: str) -> list[str]:
    """Returns the recovery codes, which are shown once. It ends the user's sessions, as none has shown a code."""
    if (step := _step_of(user, salt, _bare(code))) is None:
        raise _wrong_code()
    authenticator, is_new = Authenticator.objects.get_or_create(user=user, defaults={"salt": salt, "last_step": step})
    if not is_new:
        raise Conflict("already_on", _("Two-step sign-in is already on."))
    user.session_mark = new_salt()
    user.save(update_fields=["session_mark"])
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="on")
    return _new_recovery_codes(authenticator)


@transaction.atomic
def turn_off(*, user: User) -> None:
    if policy.needs_two_steps(user):
        raise Conflict("two_step_required", _("The operator requires two-step sign-in for your role."))
    if Authenticator.objects.filter(user=user).delete()[0]:
        audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="off")


@transaction.atomic
def renew_recovery_codes(*, user: User) -> list[str]:
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="recovery codes")
    return _new_recovery_codes(Authenticator.objects.get(user=user))


def check(*, user: User, code: str) -> None:
    """Uses the code up. Call it outside a transaction, or the refusal would undo the count of wrong ones."""
    if guesses.attempt(user=user, secret="two-step", is_right=lambda: _use(user, _bare(code))):
        audit.record(user, audit.Action.SECOND_STEP_REFUSED, user.username)
        raise _wrong_code()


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
    """A phone's clock may be one step off."""
    now, codes = int(clock.wall().timestamp()) // STEP_SECONDS, generator(user, salt)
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
