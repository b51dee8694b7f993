"""Limits on guessing a secret. They slow only the user who guesses, so nobody can spend another's allowance."""

import math
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction

from apps.core import clock
from apps.core.refusals import TooMany
from apps.core.refusals import translatable as _
from apps.participants.models import User, WrongGuesses

FREE = 5
FORGOTTEN_AFTER = timedelta(minutes=15)


@transaction.atomic
def attempt(*, user: User, secret: str, is_right: Callable[[], bool], pause: timedelta = FORGOTTEN_AFTER) -> int:
    """Returns 0 if the guess is right, or else how many have been wrong. Refuse only after this has committed."""
    tally, _new = WrongGuesses.objects.select_for_update().get_or_create(user=user, secret=secret)
    now = clock.now()
    if tally.last_at is None or now - tally.last_at >= FORGOTTEN_AFTER:
        tally.count = 0
    elif tally.count >= FREE and (left := tally.last_at + pause - now) > timedelta():
        message = _("Too many wrong attempts. Try again in %(seconds)s seconds.")
        raise TooMany("too_many_guesses", message, seconds=math.ceil(left.total_seconds()))
    if is_right():
        return 0
    tally.count = tally.count + 1
    tally.last_at = now
    tally.save()
    return tally.count


def forget(user: User) -> None:
    WrongGuesses.objects.filter(user=user).delete()
