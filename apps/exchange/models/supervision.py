from datetime import date, datetime

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.calendar import MEXICO_CITY
from apps.core.columns import WholeField, link, price_column, unchecked
from apps.core.fingerprints import hashed_as
from apps.core.triggers import append_only
from apps.custody.models import Kind, Security
from apps.exchange.engine.reasons import HALTS
from apps.exchange.models.venues import Listing, Venue
from apps.participants.models import Organisation, User


@hashed_as("Scope")
class Scope(models.TextChoices):
    INSTRUMENT = "instrument", _("Instrument")
    MEMBER = "member", _("Member")
    SESSION = "session", _("Session")


class Suspension(models.Model):
    """Of a security on every venue, or of a member or the session on one. With no `by`, the engine gave the `cause`."""

    scope = models.CharField(max_length=10, choices=Scope)
    security = link(Security, null=True)
    venue = link(Venue, null=True)
    organisation = link(Organisation, null=True)
    reason = models.CharField(max_length=300, blank=True)
    cause = models.CharField(max_length=20, blank=True)
    by = link(User, null=True)
    at = models.DateTimeField()
    lifted_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="suspended_once",
                fields=["security", "venue", "organisation"],
                condition=Q(lifted_at=None),
                nulls_distinct=False,
            )
        ]

    def __str__(self) -> str:
        return " · ".join(str(part) for part in (self.security, self.organisation, self.venue) if part)

    @property
    def why(self) -> str:
        return gettext(HALTS[self.cause]) if self.cause else self.reason


class Halt(models.Model):
    """The engine suspended a book by itself. It waits here until the other venues have been told."""

    listing = unchecked(Listing)
    cause = models.CharField(max_length=20)


class SpecialHours(models.Model):
    """One day's hours in Mexico City, for the session or for entering orders in one kind. The latest row stands."""

    venue = link(Venue, "special_hours")
    day = models.DateField()
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    opens = models.TimeField(null=True)
    closes = models.TimeField(null=True)
    reason = models.CharField(max_length=300)

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["day"], name="special_hours_by_day")]

    def admits(self, now: datetime) -> bool:
        time = now.astimezone(MEXICO_CITY).time()
        return not ((self.opens and time < self.opens) or (self.closes and time >= self.closes))


class CallState(models.TextChoices):
    ANNOUNCED = "announced", _("Called")
    STARTED = "started", _("Begun")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    MISSED = "missed", _("Not held")


class AuctionCall(models.Model):
    """The operator's call to an auction, which members see until it ends."""

    listing = link(Listing, "calls")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(db_index=True)
    base = price_column(null=True)
    reason = models.CharField(max_length=300)
    state = models.CharField(max_length=10, choices=CallState, db_index=True)


class LimitChange(models.Model):
    """Limits that members were told of ahead, for a listing or else its venue. The row goes when they apply."""

    venue = link(Venue)
    listing = link(Listing, null=True)
    limits = models.JSONField()
    starts_on = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_limit_change_each", fields=["venue", "listing"], nulls_distinct=False)
        ]

    @property
    def target(self) -> Listing | Venue:
        return self.listing or self.venue


class FlagKind(models.TextChoices):
    VOLUME = "volume", _("Unusual volume")
    IDLE = "idle", _("No trade in 20 business days")


class Flag(models.Model):
    """For an idle security `day` is that of its last trade, so that each idle spell is flagged once."""

    security = link(Security)
    kind = models.CharField(max_length=10, choices=FlagKind)
    day = models.DateField()
    volume = WholeField(null=True)
    usual = WholeField(null=True)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_flag_once", fields=["security", "kind", "day"])]


class Certificate(models.Model):
    """`document` is signed, and kept as it was issued."""

    listing = link(Listing)
    document = models.JSONField()
    by = link(User)

    class Meta:
        triggers = append_only()

    @property
    def first(self) -> date:
        return date.fromisoformat(self.document["first"])

    @property
    def last(self) -> date:
        return date.fromisoformat(self.document["last"])
