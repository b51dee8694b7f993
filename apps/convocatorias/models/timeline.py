"""What happens to an auction once it is published: events, outages, suspensions and extensions."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models.auctions import Auction, udi_column
from apps.core.triggers import append_only
from apps.participants.models import User


class Happening(models.TextChoices):
    PUBLISHED = "published", _("Convocatoria published")
    OPENED = "opened", _("Bidding opened")
    CLOSING_SOON = "closing_soon", _("Bidders reminded of the close")
    EXTENDED = "extended", _("Window extended")
    CLOSED = "closed", _("Bidding closed")
    OUTAGE = "outage", _("Outage declared")
    CONTINUED = "continued", _("Continued through the control desk")
    RESTORED = "restored", _("Service restored")
    SUSPENDED = "suspended", _("Suspended to the next business day")
    CANCELLED = "cancelled", _("Auction cancelled")
    TOLD = "told", _("Participants told by other means")
    DECISION_DUE = "decision_due", _("Issuer reminded to decide")
    ALLOCATED = "allocated", _("Titles allocated")
    VOID = "void", _("Declared void")
    RESULT_NOTICE = "result_notice", _("Result notice published")
    PLACEMENT_NOTICE = "placement_notice", _("Aviso de colocación published")
    DUTY_REMINDER = "duty_reminder", _("Reminder of a duty")


NOTICES = (Happening.RESULT_NOTICE, Happening.PLACEMENT_NOTICE)


class Event(models.Model):
    """The timeline, which every participant sees. Its unique key is what makes each thing happen once."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="events", db_index=False)
    kind = models.CharField(max_length=20, choices=Happening)
    key = models.CharField(max_length=60, blank=True)
    at = models.DateTimeField()
    by = models.ForeignKey(User, models.PROTECT, null=True)
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="each_event_once", fields=["auction", "kind", "key"])]
        triggers = append_only()


class Resolution(models.TextChoices):
    RESTORED = "restored", _("Go on online: the service is restored")
    CONTINUE = "continue", _("Continue through the control desk")
    SUSPEND = "suspend", _("Suspend to the next business day")
    CANCEL = "cancel", _("Cancel the auction")


class Outage(models.Model):
    """One with no `reason` was declared by the platform itself."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="outages")
    reason = models.CharField(max_length=300)
    declared_at = models.DateTimeField()
    resolution = models.CharField(max_length=10, choices=Resolution, blank=True)
    resolved_at = models.DateTimeField(null=True)
    is_clock_fault = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_open_outage", fields=["auction"], condition=Q(resolution=""))]

    @property
    def cause(self) -> str:
        if self.is_clock_fault:
            return str(_("The platform's clock passed the close and was then set back, so bidding closed early."))
        return self.reason or str(_("The platform was down during the time to decide."))


class Suspension(models.Model):
    """The dates that an auction moved to."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="suspensions", db_index=False)
    round = models.PositiveSmallIntegerField()
    at = models.DateTimeField()
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    issue_date = models.DateField()
    settlement_date = models.DateField()
    issue_udi = udi_column()
    settlement_udi = udi_column()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_suspension_per_round", fields=["auction", "round"])]
        triggers = append_only()


class ExtensionRequest(models.Model):
    """The coordinator asks for a later close, for the auction and any linked to it. Only the two parties know."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="extension_requests")
    replaces = models.DateTimeField()
    closes_at = models.DateTimeField()
    reason = models.CharField(max_length=250)
    by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    at = models.DateTimeField()
    declined_at = models.DateTimeField(null=True)


class Extension(models.Model):
    """A later close, which the issuer agreed to while the one that it `replaces` was still to come."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="extensions", db_index=False)
    round = models.PositiveSmallIntegerField()
    replaces = models.DateTimeField()
    closes_at = models.DateTimeField()
    reason = models.CharField(max_length=250)
    asked_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    agreed_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_extension_per_close", fields=["auction", "replaces"]),
            models.CheckConstraint(
                name="extended_before_the_close", condition=Q(at__lt=F("replaces"), replaces__lt=F("closes_at"))
            ),
        ]
        triggers = append_only()


class DeskContact(models.Model):
    """One row: how a participant reaches the control desk."""

    id = models.BooleanField(primary_key=True, default=True)
    text = models.CharField(max_length=200)
