"""Deletes what need not be kept. docs/retention.md lists it, and all else is kept for good."""

from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.core import clock
from apps.events.services import feed
from apps.fix.models import Failure
from apps.fix.services.logons import FAILURES_COUNT_FOR
from apps.participants.models import SecretPage, SignInAttempt
from apps.participants.services.sign_ins import REMEMBERED_FOR

# Its row also keeps a form that is sent again from making a second secret, so it outlasts any session.
SECRET_PAGES_KEPT = timedelta(days=7)


def prune() -> None:
    now = clock.now()
    feed.prune()
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    SignInAttempt.objects.filter(at__lt=now - REMEMBERED_FOR).delete()
    Failure.objects.filter(at__lt=now - FAILURES_COUNT_FOR).delete()
    SecretPage.objects.filter(made_at__lt=now - SECRET_PAGES_KEPT).delete()
