"""How the whole installation is doing."""

import time
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Count, Min
from django.http import Http404
from django.utils.translation import gettext as _

from apps.core import clock, wakeups
from apps.exchange.models import Inbox, News
from apps.exchange.queries.health import unattended
from apps.fix.queries.health import is_served
from apps.notifications.models import Notice
from apps.operations.queries import database_log, standby
from apps.participants.models import SUPERVISORS, User
from apps.placements.queries import missing_values
from apps.servicing.models import DeferredTax


class Reading(NamedTuple):
    """`value` is None if it cannot be read. `advice` is for when it is above `limit`."""

    name: str
    label: str
    value: float | None
    limit: int
    advice: str

    @property
    def is_ok(self) -> bool:
        return self.value is not None and self.value <= self.limit

    @property
    def is_seconds(self) -> bool:
        return self.name.endswith("_seconds")

    @property
    def is_yes_or_no(self) -> bool:
        return self.name.endswith("_down")


def _skew() -> float:
    before = time.time()
    theirs = clock.wall().timestamp()
    after = time.time()
    return round(max(0, before - theirs, theirs - after), 3)


def _check_supervisor(user: User) -> None:
    if user.role not in SUPERVISORS:
        raise Http404


def unset(user: User) -> list[tuple[str, str]]:
    """Returns each setting that a real auction would miss, and why. They are no readings, as nothing is failing."""
    _check_supervisor(user)
    no_mail = ("EMAIL_URL", _("No e-mail is sent, so notices are only shown on the site."))
    return [] if settings.MAIL_IS_SET_UP else [no_mail]


def readings(user: User) -> list[Reading]:
    _check_supervisor(user)
    swept = wakeups.last_beat()
    mail: Any = Notice.objects.filter(due_at__isnull=False).aggregate(count=Count("id"), since=Min("created_at"))
    check_mail = _("Check the worker and the mail server. Notices are retried, and can be read here meanwhile.")
    check_runner = _("Start a runner, or look under Venues for a stopped partition. Orders wait and are not lost.")
    return [
        Reading(
            "clock_lag_seconds",
            _("Since the clock's last sweep"),
            None if swept is None else round(max(0, clock.wall().timestamp() - swept), 3),
            10,
            _("Check beat, Redis and the worker. Bids are still taken, and deadlines still hold."),
        ),
        Reading(
            "clock_skew_seconds",
            _("This web server's clock against the database's"),
            _skew(),
            2,
            _("Put both machines on NTP. The database's clock decides who is on time."),
        ),
        Reading(
            "redis_down",
            _("Redis out of reach"),
            int(not wakeups.attempt(lambda server: server.ping())),
            0,
            _("Start Redis. It holds nothing that must be restored."),
        ),
        Reading(
            "revealing_log_settings",
            _("Settings that let PostgreSQL's log quote a bid"),
            len(database_log.needed_changes()),
            0,
            _("Run cebur doctor on the server. It prints what the database's administrator must run."),
        ),
        Reading(
            "standby_down",
            _("Commits not waiting for the database's standby"),
            int(standby.is_neglected()),
            0,
            _("Attach a standby and make it synchronous. Until then a promotion can lose acknowledged bids."),
        ),
        Reading("inbox_depth", _("Commands in the exchange's inbox"), Inbox.objects.count(), 2000, check_runner),
        Reading("unattended_partitions", _("Partitions without a runner"), len(unattended()), 0, check_runner),
        Reading(
            "broker_backlog",
            _("Changes that the broker's system has yet to act on"),
            News.objects.count(),
            1000,
            _("Start the broker's system. Meanwhile the worker allocates every five seconds."),
        ),
        Reading("fix_down", _("FIX gateway out of service"), int(not is_served()), 0, _("Start a FIX gateway.")),
        Reading(
            "missing_reference_values",
            _("Interest periods without their reference value"),
            len(missing_values(clock.today())),
            0,
            _("Enter them under Reference rates, which names each one. Those notes are neither traded nor paid."),
        ),
        Reading(
            "deferred_tax",
            _("Payments whose tax waits"),
            DeferredTax.objects.count(),
            0,
            _("Enter the year's rate under Custody, ISR. Until then taxable accounts are paid in full."),
        ),
        Reading("undelivered_notices", _("Notices not yet mailed"), mail["count"], 1000, check_mail),
        Reading(
            "oldest_notice_seconds",
            _("The longest that one of them has waited"),
            round((clock.now() - mail["since"]).total_seconds(), 3) if mail["since"] else 0,
            120,
            check_mail,
        ),
    ]
