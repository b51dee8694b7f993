from datetime import datetime
from decimal import Decimal
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.awards.rules.orders import Step
from apps.books.rules.allotment import Pin, Pins
from apps.books.rules.guidance import Guidance
from apps.books.rules.pricing import Price
from apps.convocatorias.models import Auction, State
from apps.core.triggers import append_only
from apps.participants.models import Organisation, User

BUILDING = (State.OPEN, State.CLOSED)
_FROZEN = """
    IF TG_OP = 'DELETE' OR OLD.state IN ('allocated', 'cancelled')
        OR OLD.state = 'closed' AND (NEW.state = 'open' OR NEW.closes_at <> OLD.closes_at)
        OR OLD.terms_hash <> '' AND to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN
        RAISE EXCEPTION 'A book keeps its terms, and never reopens';
    END IF;
    RETURN NEW;
"""
_ON_TIME = """
    IF NOT EXISTS (
        SELECT FROM books_book
        WHERE id = NEW.book_id AND state = 'open' AND opens_at <= NEW.received_at AND NEW.received_at < closes_at
    ) THEN
        RAISE EXCEPTION 'The book is not open';
    END IF;
    RETURN NEW;
"""


def _by() -> models.ForeignKey[Any, Any]:
    return models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")


class Book(models.Model):
    """A deal that is placed by book-building. `terms` is what was launched, and `closes_at` where it stands now."""

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="books")
    leads = models.ManyToManyField(Organisation, related_name="books_led")
    # Its tranches' tickers.
    name = models.CharField(max_length=150)
    # `open` from its launch, even before `opens_at`.
    state = models.CharField(max_length=10, default=State.OPEN, db_index=True)
    maximum = models.DecimalField(max_digits=15, decimal_places=2)
    notice_days = models.PositiveSmallIntegerField()
    launched_at = models.DateTimeField()
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    # The end of the first issue date. Unless it is approved by then, it is cancelled.
    lapses_at = models.DateTimeField()
    terms = models.JSONField(default=dict)
    terms_hash = models.CharField(max_length=64, blank=True)
    # Why it was cancelled. It is blank if it lapsed.
    reason = models.CharField(max_length=300, blank=True)

    class Meta:
        triggers = [
            pgtrigger.Trigger(
                name="frozen_once_launched",
                when=pgtrigger.Before,
                operation=pgtrigger.Update | pgtrigger.Delete,
                declare=[("moving", "text[] := '{state,closes_at,lapses_at,reason}'")],
                func=_FROZEN,
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_over(self) -> bool:
        return self.state not in BUILDING

    def phase(self, now: datetime) -> State:
        """Returns the state by the clock, whether or not a worker has caught up. A recorded close stands."""
        if self.is_over:
            return State(self.state)
        if now >= self.lapses_at:
            return State.CANCELLED
        if self.state == State.CLOSED or now >= self.closes_at:
            return State.CLOSED
        return State.PUBLISHED if now < self.opens_at else State.OPEN


class Tranche(models.Model):
    """One note of a deal. Its terms, ticker, room in the programme and award are those of its `issue`."""

    issue = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="tranche")
    book = models.ForeignKey(Book, models.PROTECT, related_name="tranches")
    number = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["number"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.issue.ticker


class Revision(models.Model):
    """A numbered version of the guidance, the sizes and the closing time. The launch is number 1."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="revisions", db_index=False)
    number = models.PositiveIntegerField()
    by = _by()
    at = models.DateTimeField()
    closes_at = models.DateTimeField()
    # The fields of a `Guidance` for each tranche.
    lines = models.JSONField()
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="each_revision_once", fields=["book", "number"])]
        triggers = append_only()

    @property
    def guidance(self) -> dict[int, Guidance]:
        return {line[0]: Guidance(*line) for line in self.lines}


class Kind(models.TextChoices):
    PENSION = "pension", _("Afores and pension funds")
    FUND = "fund", _("Investment funds")
    INSURER = "insurer", _("Insurers")
    BANK = "bank", _("Banks")
    BROKERAGE = "brokerage", _("Brokerages")
    PRIVATE = "private", _("Private banking")
    CORPORATE = "corporate", _("Companies and government")
    OTHER = "other", _("Other investors")


class Investor(models.Model):
    """An invited firm, or someone with no user whose order a lead keyed. `firm` pays, so for the latter it is the lead.

    Its RFC and its class are the leads' to set.
    """

    book = models.ForeignKey(Book, models.PROTECT, related_name="investors")
    firm = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    is_keyed = models.BooleanField(default=False)
    name = models.CharField(max_length=150)
    rfc = models.CharField(max_length=13, blank=True)
    kind = models.CharField(max_length=10, choices=Kind)
    # Whether the leads rely on a credit line that none of them granted.
    line_accepted = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="each_firm_invited_once", fields=["book", "firm"], condition=Q(is_keyed=False))
        ]

    def __str__(self) -> str:
        return self.name


class _Steps(models.Model):
    # Each is a `Step`. With none the order is withdrawn.
    steps: Any = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def titles(self) -> int:
        return sum(titles for titles, _least in self.steps)

    def list_steps(self) -> list[Step]:
        return [(titles, least) for titles, least in self.steps]


class Order(_Steps):
    """Where an order stands, which is a copy of its latest version."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="orders")
    tranche = models.ForeignKey(Tranche, models.PROTECT, related_name="+", db_index=False)
    investor = models.ForeignKey(Investor, models.PROTECT, related_name="orders")
    version = models.PositiveIntegerField(default=0)
    folio = models.PositiveIntegerField(default=0)
    received_at = models.DateTimeField()
    by = _by()
    # The guidance under which it last changed, and what it was when that guidance was sent.
    revision = models.PositiveIntegerField(default=0)
    steps_before = models.JSONField(default=list)


class OrderVersion(_Steps):
    order = models.ForeignKey(Order, models.PROTECT, related_name="versions", db_index=False)
    book = models.ForeignKey(Book, models.PROTECT, related_name="versions", db_index=False)
    number = models.PositiveIntegerField()
    folio = models.PositiveIntegerField()
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)
    by = _by()
    received_at = models.DateTimeField()
    salt = models.CharField(max_length=32)
    commitment = models.CharField(max_length=64)
    previous = models.CharField(max_length=64)
    link = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_version_per_folio", fields=["book", "folio"]),
            models.UniqueConstraint(name="each_order_version_once", fields=["order", "number"]),
        ]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(name="only_while_open", when=pgtrigger.Before, operation=pgtrigger.Insert, func=_ON_TIME),
        ]


class HeldOrder(_Steps):
    """An order or an amendment above the firm's threshold. It is the firm's secret, and has no folio until released."""

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="held_orders")
    tranche = models.ForeignKey(Tranche, models.PROTECT, related_name="+", db_index=False)
    # The order that it would amend, and the version of it that its sender saw.
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+", db_index=False)
    replaces = models.PositiveIntegerField(default=0)
    by = _by()
    held_at = models.DateTimeField()
    # A value of `bids.Hold`.
    state = models.CharField(max_length=20, default="awaiting_release")
    ended_by = models.ForeignKey(User, models.PROTECT, null=True, db_index=False, related_name="+")
    taken = models.OneToOneField(OrderVersion, models.PROTECT, null=True, related_name="+")


class Ruling(models.Model):
    """Which of the investors with one RFC counts in a tranche. The latest for that RFC stands."""

    tranche = models.ForeignKey(Tranche, models.PROTECT, related_name="rulings")
    rfc = models.CharField(max_length=13)
    counts = models.ForeignKey(Investor, models.PROTECT, related_name="+", db_index=False)
    # The ids of the others that there were then. One that comes later is flagged anew.
    set_aside = models.JSONField()
    by = _by()
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class Pricing(models.Model):
    """The issuer's rate and amount for each tranche. The latest stands, and the leads allot anew."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="pricings")
    by = _by()
    at = models.DateTimeField()
    # Each is [tranche, titles, rate in basis points, the reference as a string if it was entered].
    lines = models.JSONField()

    class Meta:
        triggers = append_only()

    @property
    def prices(self) -> dict[int, Price]:
        return {
            tranche: Price(titles, rate_bp, reference and Decimal(reference))
            for tranche, titles, rate_bp, reference in self.lines
        }


class Allotting(models.Model):
    """How the leads share out a tranche: what they fixed by hand. The latest stands."""

    pricing = models.ForeignKey(Pricing, models.PROTECT, related_name="allottings")
    tranche = models.ForeignKey(Tranche, models.PROTECT, related_name="+", db_index=False)
    by = _by()
    at = models.DateTimeField()
    # Each is [investor or class, titles, reason].
    investors = models.JSONField()
    classes = models.JSONField()
    reason = models.CharField(max_length=300, blank=True)

    class Meta:
        triggers = append_only()

    @property
    def pins(self) -> Pins:
        investors = {investor: Pin(*pin) for investor, *pin in self.investors}
        return Pins(investors, {kind: Pin(*pin) for kind, *pin in self.classes}, self.reason)


class Approval(models.Model):
    """One user's approval of the allotments that `version` names. Some issuers need two."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="approvals")
    by = _by()
    at = models.DateTimeField()
    version = models.CharField(max_length=64)

    class Meta:
        triggers = append_only()


class BookRecord(models.Model):
    """The signed record, kept as it was first given out."""

    book = models.ForeignKey(Book, models.PROTECT, related_name="records", db_index=False)
    scope = models.CharField(max_length=10)
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_book_record_per_scope", fields=["book", "scope"])]
        triggers = append_only()
