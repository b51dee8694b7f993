"""Passkeys (WebAuthn) as a second step, beside the authenticator app."""

import webauthn
from django.db import transaction
from django.shortcuts import get_object_or_404
from webauthn.helpers import parse_authentication_credential_json
from webauthn.helpers.exceptions import WebAuthnException

from apps.admission import letters
from apps.admission.models import Passkey
from apps.admission.queries.passkeys import Party, list_passkeys
from apps.core import audit, clock
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.participants.models import User
from apps.participants.services.two_step import lock_authenticator

MOST_PASSKEYS = 10
# The standard's limit, in bytes.
_LONGEST_ID = 1023
# The library lets some malformed answers out as Python's own errors.
_UNSOUND = (WebAuthnException, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def check_room(user: User) -> None:
    if list_passkeys(user).count() >= MOST_PASSKEYS:
        raise Conflict("too_many_passkeys", _("A user has at most 10 passkeys. Remove one first."))


@transaction.atomic
def add_passkey(*, user: User, party: Party, name: str, challenge: str, answer: str) -> None:
    """The caller has confirmed the user's password, and made the challenge only then."""
    try:
        made = webauthn.verify_registration_response(
            credential=answer,
            expected_challenge=challenge.encode(),
            expected_rp_id=party.site,
            expected_origin=party.origin,
        )
    except _UNSOUND:
        raise _refuse() from None
    authenticator = lock_authenticator(user)
    if list_passkeys(user).filter(credential_id=made.credential_id).exists():
        return
    check_room(user)
    if len(made.credential_id) > _LONGEST_ID or Passkey.objects.filter(credential_id=made.credential_id).exists():
        raise _refuse()
    authenticator.passkeys.create(
        name=name,
        site=party.site,
        credential_id=made.credential_id,
        public_key=made.credential_public_key,
        sign_count=made.sign_count,
        created_at=clock.now(),
    )
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="passkey added", passkey=name)
    notify([user], letters.passkey_added, name=name, by=user.username)


@transaction.atomic
def remove_passkey(*, user: User, passkey_id: int) -> None:
    passkey = get_object_or_404(list_passkeys(user).select_for_update(), id=passkey_id)
    passkey.delete()
    audit.record(user, audit.Action.TWO_STEP_CHANGED, user.username, state="passkey removed", passkey=passkey.name)


@transaction.atomic
def check_passkey(*, user: User, party: Party, challenge: str, answer: str) -> None:
    """A signature cannot be guessed, so this has no limit that a thief of the password could spend."""
    try:
        credential = parse_authentication_credential_json(answer)
        passkey = list_passkeys(user).select_for_update().get(site=party.site, credential_id=credential.raw_id)
        used = webauthn.verify_authentication_response(
            credential=credential,
            expected_challenge=challenge.encode(),
            expected_rp_id=party.site,
            expected_origin=party.origin,
            credential_public_key=bytes(passkey.public_key),
            credential_current_sign_count=passkey.sign_count,
        )
    except (Passkey.DoesNotExist, *_UNSOUND):
        raise _refuse() from None
    passkey.sign_count = used.new_sign_count
    passkey.last_used_at = clock.now()
    passkey.save(update_fields=["sign_count", "last_used_at"])


def _refuse() -> Refusal:
    return Refusal("passkey_refused", _("This passkey was not accepted. Try again, or use your authenticator app."))
