"""One connection's turns. What a turn read, did and answered is committed before any of it is sent."""

import logging
from collections import deque
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby

from django.db import connection, transaction

from apps.core.refusals import translatable as _
from apps.core.requests import calling_from
from apps.fix.models import Session
from apps.fix.queries.sql import as_json
from apps.fix.rules import dictionary, rejects, tags, wire
from apps.fix.rules import session as protocol
from apps.fix.rules.outgoing import NEVER_RESENT, Envelope
from apps.fix.rules.session import Resend, Restart
from apps.fix.rules.wire import Message, Reply
from apps.fix.services.desk import Application

log = logging.getLogger(__name__)
RESENT_AT_A_TIME = 500

# The timeout frees the row, and the member's, if this process freezes in the middle of a turn.
_BEGIN = """
    SELECT s.is_enabled AND u.is_active, s.digest, s.messages_per_second, cebur_now(),
        (SELECT allowed_networks FROM participants_organisation WHERE id = u.organisation_id),
        set_config('idle_in_transaction_session_timeout', '15s', true)
    FROM fix_session s JOIN participants_user u ON u.id = s.user_id
    WHERE s.id = %s AND s.hold = %s FOR NO KEY UPDATE OF s
"""
_SAVE = """
    WITH said AS (
        INSERT INTO fix_message (session_id, at, series, is_sent, number, type, raw)
        SELECT %(id)s, %(at)s, series, is_sent, number, type, decode(raw, 'base64')
        FROM json_to_recordset(%(said)s::json) AS m (series int, is_sent bool, number bigint, type text, raw text)
    )
    UPDATE fix_session SET series = %(series)s, next_in = %(next_in)s, next_out = %(next_out)s, cursors = %(cursors)s
    WHERE id = %(id)s
"""


class Superseded(Exception):
    """The session has since been ended, or taken by another connection."""


def find_reason_to_log_out(session: Session, is_allowed: bool, digest: str, messages_per_second: int) -> str | None:
    """Compares a session as it logged on with its present terms, and returns why it must end, if it must."""
    if not is_allowed:
        return _("The session or its user has been disabled")
    if digest != session.digest:
        return _("The password has been changed")
    return _("The message rate has been changed") if messages_per_second != session.messages_per_second else None


class Conversation:
    """After an exception it is ahead of the database, and its connection must be dropped."""

    def __init__(self, session: Session, application: Application, now: datetime) -> None:
        self.session = session
        self.application = application
        self.protocol = protocol.Session(session.sender, session.target, session.next_in, now)
        self.backlog: deque[Message] = deque()
        self._envelope = Envelope(sender=session.target, target=session.sender)
        self._resending: Resend | None = None
        self._has_news = self._must_be_thorough = True
        self._said: list[dict[str, object]] = []
        self._out: list[bytes] = []

    @property
    def has_work(self) -> bool:
        if self.protocol.is_closed:
            return False
        has_own = bool(self._resending) or self._has_news or self.protocol.has_held_turn
        return bool(self.backlog) or (self.protocol.is_active and has_own)

    def turn(self, now: datetime, *, has_news: bool = False, is_rare: bool = False, farewell: str = "") -> bytes:
        """Returns what to send. `now` is the real time, which a sandbox's market may not keep."""
        self._has_news |= has_news or is_rare
        self._must_be_thorough |= is_rare
        self._now = now
        self._time = wire.time_text(now)
        self._out = []
        self._has_resent = False
        with calling_from(self.session.address), transaction.atomic():
            if why := self._begin() or farewell:
                self.protocol.log_out(why, now)
            if self._resending and self.protocol.is_active:
                self._resend(self._resending)
            else:
                self._report()
                self._listen(now)
                self.protocol.tick(now)
            self._take_steps()
            self._save()
        return b"".join(self._out)

    def _begin(self) -> str | None:
        with connection.cursor() as cursor:
            cursor.execute(_BEGIN, [self.session.id, self.session.hold])
            row = cursor.fetchone()
            if row is None:
                raise Superseded
        self._market_time: datetime = row[3]
        if not self.session.user.may_connect_from(self.session.address, row[4]):
            return _("The firm does not allow connections from this address.")
        return find_reason_to_log_out(self.session, *row[:3])

    def _report(self) -> None:
        if self._has_news and self.protocol.is_active:
            replies, self._has_news = self.application.report(self._market_time, is_thorough=self._must_be_thorough)
            self._must_be_thorough &= self._has_news
            for reply in replies:
                self._send(reply)

    def _listen(self, now: datetime) -> None:
        for _place in range(self.application.batch_size):
            if self.protocol.has_held_turn:
                self.protocol.take_held(now)
            elif self.backlog and not self.protocol.is_closed:
                message = self.backlog.popleft()
                number = int(text) if dictionary.is_whole(text := message[tags.MSG_SEQ_NUM]) else 0
                kind = message.type if message.type.isascii() and message.type.isalnum() else "?"
                self._keep(False, number, kind[:2], message.without_secrets())
                self.protocol.receive(message, now)
            else:
                return

    def _take_steps(self) -> None:
        for is_for_application, steps in groupby(self.protocol.take_steps(), lambda step: isinstance(step, Message)):
            run = list(steps)
            for step in self._answer([m for m in run if isinstance(m, Message)]) if is_for_application else run:
                if isinstance(step, Reply):
                    self._send(step)
                elif isinstance(step, Resend):
                    self._resend(step)
                elif isinstance(step, Restart):
                    self.session.series = self.session.series + 1
                    self.session.next_out = 1
                    self._resending = None

    def _answer(self, messages: list[Message]) -> list[Reply]:
        """Returns the application's replies. A message that makes it raise is refused, or each Logon would bring it."""
        self._has_news |= self.application.makes_news
        try:
            with transaction.atomic():
                return self.application.answer(messages, self._market_time)
        except Exception:
            if connection.needs_rollback or not connection.is_usable():
                raise
            if len(messages) > 1:
                return [reply for message in messages for reply in self._answer([message])]
            log.exception("%s could not answer message %s.", self.session, messages[0][tags.MSG_SEQ_NUM])
            text = "The gateway could not process this message, and nothing changed."
            return [rejects.business_reject(messages[0], rejects.UNAVAILABLE, text)]

    def _send(self, reply: Reply) -> None:
        raw = self._envelope.frame(reply, self.session.next_out, self._time)
        self._keep(True, self.session.next_out, reply.type, raw)
        self.session.next_out += 1
        self._write([raw])

    def _write(self, messages: Iterable[bytes]) -> None:
        for raw in messages:
            self._out.append(raw)
            self.protocol.sent_at = self._now

    def _resend(self, wanted: Resend) -> None:
        """Sends messages again, one page a turn, however many requests there are."""
        newest = self.session.next_out - 1
        first = wanted.first
        last = min(wanted.last or newest, newest)
        if self._has_resent:
            earlier = self._resending or Resend(first, last)
            self._resending = Resend(min(first, earlier.first), max(last, earlier.last))
            return
        self._save()
        rows = self.session.messages.filter(is_sent=True, series=self.session.series, number__range=(first, last))
        page = rows.exclude(type__in=NEVER_RESENT).order_by("number").values_list("number", "raw")[:RESENT_AT_A_TIME]
        kept = [(number, bytes(raw)) for number, raw in page]
        reached = kept[-1][0] if len(kept) == RESENT_AT_A_TIME else last
        self._write(self._envelope.again(kept, first, reached, self._time))
        self._has_resent = True
        self._resending = Resend(reached + 1, last) if reached < last else None

    def _keep(self, is_sent: bool, number: int, kind: str, raw: bytes) -> None:
        if kind != tags.HEARTBEAT:
            place = {"series": self.session.series, "is_sent": is_sent, "number": number}
            self._said.append({**place, "type": kind, "raw": raw})

    def _save(self) -> None:
        session = self.session
        said = self._said
        self._said = []
        numbers = {"series": session.series, "next_in": self.protocol.next_in, "next_out": session.next_out}
        lists = {"said": as_json(said), "cursors": as_json(session.cursors)}
        with connection.cursor() as cursor:
            cursor.execute(_SAVE, {"id": session.id, "at": self._market_time, **numbers, **lists})
