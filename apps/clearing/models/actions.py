from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.clearing.rules.actions import REPLACING, Terms, notice_days, right_of
from apps.core.calendar import BankCalendar, day_of
from apps.core.columns import WholeField, link, price_column
from apps.core.triggers import append_only
from apps.custody.models import Account, Security
from apps.custody.rules.rights import Right
from apps.exchange.models import Trade
from apps.participants.models import User


class ActionKind(models.TextChoices):
    CASH_DIVIDEND = "cash_dividend", _("Cash dividend")
    STOCK_DIVIDEND = "stock_dividend", _("Stock dividend")
    SUBSCRIPTION = "subscription", _("Subscription")
    EXCHANGE = "exchange", _("Exchange of titles")
    SPLIT = "split", _("Split")
    REVERSE_SPLIT = "reverse_split", _("Reverse split")
    REIMBURSEMENT = "reimbursement", _("Reimbursement")
    SPIN_OFF = "spin_off", _("Spin-off")
    MERGER = "merger", _("Merger")
    DISTRIBUTION = "distribution", _("Distribution of shares")


class ActionState(models.TextChoices):
    ANNOUNCED = "announced", _("Announced")
    ADJUSTING = "adjusting", _("Being applied")
    APPLIED = "applied", _("Applied")
    WITHDRAWN = "withdrawn", _("Withdrawn")


class Action(models.Model):
    """A corporate action. Titles and prices change on `ex_date`, and cash is paid on `exercise_date`."""

    security = link(Security, "actions")
    kind = models.CharField(max_length=15, choices=ActionKind)
    old = models.BigIntegerField(null=True)
    new = models.BigIntegerField(null=True)
    amount = models.DecimalField(max_digits=18, decimal_places=8, null=True)
    declared_as = models.CharField(max_length=40, blank=True)
    # What holders are given, if it is another security. For a subscription it is the coupon.
    target = link(Security, null=True)
    ex_date = models.DateField()
    ex_date_reason = models.CharField(max_length=300, blank=True, db_default="")
    exercise_date = models.DateField()
    last_day = models.DateField(null=True)
    is_tradable = models.BooleanField(default=False)
    by = link(User)
    announced_at = models.DateTimeField()

    state = models.CharField(max_length=10, choices=ActionState, default=ActionState.ANNOUNCED, db_index=True)
    withdrawal = models.CharField(max_length=300, blank=True)
    started_at = models.DateTimeField(null=True)
    commands = ArrayField(models.BigIntegerField(), default=list)
    base_price = price_column(null=True)
    adjusted_price = price_column(null=True)
    applied_at = models.DateTimeField(null=True, db_index=True)
    # By the id of each listing, the number of the last trade before its book was adjusted.
    last_trades = models.JSONField(default=dict, db_default={})
    # Announced beside another of its kind and ex-date, before that was refused.
    is_repeat = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="each_action_once",
                fields=["security", "kind", "ex_date"],
                condition=Q(is_repeat=False) & ~Q(state=ActionState.WITHDRAWN),
            )
        ]

    def __str__(self) -> str:
        return f"{self.security} · {self.get_kind_display()}"

    @property
    def terms(self) -> Terms:
        return Terms(self.kind, self.old, self.new, self.amount)

    @property
    def ends_security(self) -> bool:
        return self.kind in REPLACING and self.target_id is not None

    @property
    def right(self) -> Right:
        """What it gives a title. It is known once the books have been sent their adjustment."""
        assert self.adjusted_price
        return right_of(self.terms, target=self.target_id or self.security_id, adjusted=self.adjusted_price)

    def is_carried_by(self, trade: Trade) -> bool:
        """Says whether that trade was made with the right. The action has been applied."""
        assert self.started_at
        return trade.at < self.started_at or trade.number <= self.last_trades.get(str(trade.listing_id), 0)

    def is_late(self, calendar: BankCalendar) -> bool:
        return self.ex_date < calendar.shift(day_of(self.announced_at), notice_days(self.kind))

    def is_moved(self, calendar: BankCalendar) -> bool:
        """Whether its ex-date is not the usual one (5.082)."""
        return self.ex_date != calendar.shift(self.exercise_date, -1)

    def is_open_on(self, day: date) -> bool:
        """Whether its coupons can be used to subscribe."""
        is_current = self.state == ActionState.APPLIED and not self.security.ended_on
        return is_current and self.last_day is not None and self.exercise_date <= day <= self.last_day


class ClientNews(models.Model):
    """A notice for the people behind these brokerage accounts. An app that knows them sends it, and deletes the row."""

    action = link(Action)
    letter = models.CharField(max_length=40)
    accounts = ArrayField(models.BigIntegerField())


class Warrant(models.Model):
    """Settled in cash. One covers `ratio` titles of the underlying, at `strike` each."""

    security = models.OneToOneField(Security, models.PROTECT, primary_key=True, related_name="warrant")
    underlying = link(Security, "warrants")
    is_call = models.BooleanField()
    strike = models.DecimalField(max_digits=30, decimal_places=8)
    ratio = models.DecimalField(max_digits=30, decimal_places=8)
    expires_on = models.DateField()


class WarrantAdjustment(models.Model):
    """What a warrant's terms were before an action."""

    warrant = link(Warrant, "adjustments")
    action = link(Action, "adjustments")
    strike = models.DecimalField(max_digits=30, decimal_places=8)
    ratio = models.DecimalField(max_digits=30, decimal_places=8)

    class Meta:
        triggers = append_only()


class Exercise(models.Model):
    """It keeps the warrant's terms of that moment, and gets its `close` and `cash` when the day is over."""

    warrant = link(Warrant, "exercises")
    account = link(Account)
    titles = WholeField()
    day = models.DateField()
    underlying = link(Security)
    strike = models.DecimalField(max_digits=30, decimal_places=8)
    ratio = models.DecimalField(max_digits=30, decimal_places=8)
    close = price_column(null=True)
    cash = WholeField(null=True)
