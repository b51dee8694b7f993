"""Delivers the outbox at least once. A notice is marked only after the mail server has taken it."""

import logging
import smtplib
import threading
from contextlib import suppress
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import connection, transaction
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.encoding import force_str

from apps.core import clock
from apps.core.pdf import NoPdf
from apps.notifications import services
from apps.notifications.letters import KINDS, letter_of, subject_of
from apps.notifications.models import Bounce, Notice

log = logging.getLogger(__name__)
LONGEST_WAIT = 300
BATCH = 50
AUTHENTICATION_REQUIRED = 530
# A slow mail server may hold one of the worker's threads, never those that keep the clock.
_delivering = threading.Lock()


def deliver_due() -> None:
    if not settings.MAIL_IS_SET_UP or not _delivering.acquire(blocking=False):
        return
    server = get_connection()
    try:
        for _ in range(BATCH):
            if not _deliver_next(server):
                break
    finally:
        _hang_up(server)
        _delivering.release()


@transaction.atomic
def _deliver_next(server: BaseEmailBackend) -> bool:
    """Tries the notice that is due first. Returns whether it is worth trying another now."""
    now = clock.now()
    due = Notice.objects.select_for_update(skip_locked=True, of=["self"]).filter(due_at__lte=now)
    notice = due.select_related("user").order_by("due_at", "id").first()
    if notice is None:
        return False
    notice.due_at = None
    # Someone who was deactivated meanwhile, or may no longer view, must not be sent a code or a result.
    is_owed = notice.user.is_active and (notice.kind not in KINDS or KINDS[notice.kind].reaches(notice.user))
    server_is_up = _send(server, notice, now) if is_owed else True
    notice.save(update_fields=["attempts", "due_at", "mailed_at", "bounced_at", "last_error"])
    return server_is_up


def _send(server: BaseEmailBackend, notice: Notice, now: datetime) -> bool:
    """Writes the outcome on the notice, for the caller to save. Returns whether the mail server took a connection."""
    with connection.cursor() as cursor:
        # Cut off sooner, a slow mail server would be sent the same notice for ever. Only this row is locked.
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = '5min'")
    notice.attempts += 1
    server_is_up = False
    try:
        server.open()
        server_is_up = True
        with transaction.atomic():
            server.send_messages([_message(notice)])
    except Exception as error:  # One bad notice must not hold up the rest.
        _hang_up(server)
        _note_failure(notice, error, now)
    else:
        notice.mailed_at, notice.last_error = now, ""
        Bounce.objects.filter(user=notice.user, address=notice.user.email).delete()
    return server_is_up


def _note_failure(notice: Notice, error: Exception, now: datetime) -> None:
    is_mail_fault = isinstance(error, OSError | smtplib.SMTPException)
    # Any other error could quote what the notice says.
    notice.last_error = _storable(f"{type(error).__name__}: {error if is_mail_fault else ''}")
    log.warning("Notice %s was not mailed: %s", notice.id, notice.last_error, exc_info=not is_mail_fault)
    if reply := _final_refusal(error):
        notice.bounced_at = notice.bounced_at or now
        services.record_bounce(notice.user, reply=_storable(reply))
    else:
        notice.due_at = now + timedelta(seconds=min(LONGEST_WAIT, 2 ** min(notice.attempts, 10)))


def _final_refusal(error: Exception) -> str:
    """Returns the server's reply if it refused this recipient or message for good.

    A refusal of our sender or our password is the installation's fault, so those notices wait until it is mended.
    """
    text: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        [(code, text)] = error.recipients.values()
    elif isinstance(error, smtplib.SMTPDataError):
        code, text = error.smtp_code, error.smtp_error
    else:
        return ""
    if code < 500 or code == AUTHENTICATION_REQUIRED:
        return ""
    return f"{code} {force_str(text, errors='replace')}"


def _storable(text: str) -> str:
    return text.replace("\0", "")[:200]


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()


def _message(notice: Notice) -> EmailMultiAlternatives:
    with translation.override(notice.user.language):
        letter = letter_of(notice)
        subject = subject_of(notice)
        context = {"subject": subject, "letter": letter, "url": settings.SITE_URL + letter.path}
        # The same id on every attempt lets a mailbox drop a repeat.
        message_id = f"<notice-{notice.id}-{notice.created_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.SITE_URL).hostname}>"
        message = EmailMultiAlternatives(
            subject,
            render_to_string("notifications/mail.txt", context),
            to=[notice.user.email],
            headers={"Message-ID": message_id},
        )
        message.attach_alternative(render_to_string("notifications/mail.html", context), "text/html")
        for attachment in letter.attachments:
            # The news matters more than its PDF.
            with suppress(NoPdf):
                message.attach(*attachment())
    return message
