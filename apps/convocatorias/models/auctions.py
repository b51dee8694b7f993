"""A convocatoria, and who is invited to it."""

from datetime import datetime
from decimal import Decimal
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.convocatorias import codes
from apps.convocatorias.models.programmes import Programme
from apps.convocatorias.rules.schedule import Schedule
from apps.convocatorias.rules.sizing import Sizing
from apps.convocatorias.rules.terms import CONVENTIONS, choose_pricing
from apps.core.triggers import append_only
from apps.custody.models import Cebur
from apps.notes.rules import terms as notes
from apps.notes.rules.ratings import UNRATED, Rating
from apps.notes.rules.terms_text import restore_terms
from apps.participants.models import Organisation
from apps.rates.queries.series import name_series


class Link(models.Model):
    """Vasos comunicantes: convocatorias that share one maximum in pesos, and are published and decided together."""

    maximum = models.DecimalField(max_digits=15, decimal_places=2)

    class Meta:
        triggers = append_only()


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    PUBLISHED = "published", _("Upcoming")
    OPEN = "open", _("Open")
    CLOSED = "closed", _("Awaiting decision")
    # Only what is not auctioned. Its own app keeps its clock, so nothing that runs a live auction touches it.
    OFFERED = "offered", _("On offer")
    ALLOCATED = "allocated", pgettext_lazy("auction", "Allocated")
    VOID = "void", _("Void")
    CANCELLED = "cancelled", _("Cancelled")


TAKING_BIDS = (State.PUBLISHED, State.OPEN)
LIVE = (*TAKING_BIDS, State.CLOSED)
DECIDED = (State.ALLOCATED, State.VOID)
# These hold their maximum of the programme, their ticker and their ISIN.
PENDING = (*LIVE, State.OFFERED)


class Placing(models.TextChoices):
    AUCTION = "auction", _("Auction")
    BOOK = "book", _("Book-building")
    DIRECT = "direct", _("Direct placement")


class Mode(models.TextChoices):
    SINGLE = "single", _("Single rate")
    WEIGHTED = "weighted", _("Weighted rate")


class Basis(models.TextChoices):
    YIELD = "yield", _("At a yield")
    DISCOUNT = "discount", _("At a discount")


class Tie(models.TextChoices):
    PRORATA = "prorata", _("Pro rata")
    PEPS = "peps", _("PEPS (first in, first served)")


class Pricing(models.TextChoices):
    BASES = "bases", _("By the Bases' formula")
    COUPONS = "coupons", _("By its coupons")


class Unit(models.TextChoices):
    MXN = "MXN", _("Pesos")
    UDI = "UDI", _("UDIs")


def udi_column() -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=12, decimal_places=6, null=True)


def _clause() -> models.TextField[Any, Any]:
    return models.TextField(blank=True, default="", db_default="")


_MOVING = "state,issued,round,opens_at,closes_at,issue_date,settlement_date,issue_udi,settlement_udi"
_FROZEN = """
    IF OLD.state = 'draft' THEN
        RETURN COALESCE(NEW, OLD);
    END IF;
    IF TG_OP = 'UPDATE' AND OLD.isin = '' AND NEW.isin <> '' AND to_jsonb(NEW) - 'isin' = to_jsonb(OLD) - 'isin' THEN
        RETURN NEW;
    END IF;
    IF TG_OP = 'UPDATE' AND OLD.state = 'offered' AND to_jsonb(NEW) - 'closes_at' = to_jsonb(OLD) - 'closes_at' THEN
        RETURN NEW;
    END IF;
    IF TG_OP = 'UPDATE' AND OLD.state IN ('published', 'open') AND NEW.closes_at > OLD.closes_at THEN
        IF to_jsonb(NEW) - 'closes_at' = to_jsonb(OLD) - 'closes_at' AND EXISTS (
            SELECT FROM convocatorias_extension e
            WHERE (e.auction_id, e.round, e.replaces, e.closes_at) = (OLD.id, OLD.round, OLD.closes_at, NEW.closes_at)
        ) THEN
            RETURN NEW;
        END IF;
    END IF;
    IF TG_OP = 'DELETE' OR NEW.state = 'draft' OR OLD.state IN ('allocated', 'void', 'cancelled')
        OR to_jsonb(NEW) - moving <> to_jsonb(OLD) - moving THEN
        RAISE EXCEPTION 'A published convocatoria cannot change';
    END IF;
    IF (NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date, NEW.issue_udi, NEW.settlement_udi)
        IS DISTINCT FROM
        (OLD.round, OLD.opens_at, OLD.closes_at, OLD.issue_date, OLD.settlement_date, OLD.issue_udi, OLD.settlement_udi)
        AND NOT EXISTS (
            SELECT FROM convocatorias_suspension s
            WHERE (s.auction_id, s.round, s.round, s.opens_at, s.closes_at, s.issue_date, s.settlement_date)
                = (NEW.id, OLD.round + 1, NEW.round, NEW.opens_at, NEW.closes_at, NEW.issue_date, NEW.settlement_date)
                AND (s.issue_udi, s.settlement_udi) IS NOT DISTINCT FROM (NEW.issue_udi, NEW.settlement_udi)
        ) THEN
        RAISE EXCEPTION 'Only a suspension moves the dates of a published convocatoria';
    END IF;
    RETURN NEW;
"""


class Auction(models.Model):
    """A convocatoria and its auction. `terms` is what was published, and the date columns are where it stands now.

    The target, the maximum and the bids are in `amount_unit`. What is issued, and its price, are in `currency`.
    """

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="auctions")
    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="auctions")
    coordinator = models.ForeignKey(Organisation, models.PROTECT, related_name="auctions_led")
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="auctions")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT, db_index=True)
    is_rehearsal = models.BooleanField(default=False)
    # A book's tranche and a direct placement are rows here too, so that they end in the same award and note.
    method = models.CharField(max_length=10, choices=Placing, default=Placing.AUCTION, db_default=Placing.AUCTION)

    target = models.DecimalField(max_digits=15, decimal_places=2)
    maximum = models.DecimalField(max_digits=15, decimal_places=2)
    mode = models.CharField(max_length=10, choices=Mode)
    basis = models.CharField(max_length=10, choices=Basis)
    tie = models.CharField(max_length=10, choices=Tie)
    # Of the chosen amount: the most that one firm may win, and the part for bids with no rate. None is off.
    cap_percent = models.PositiveSmallIntegerField(null=True)
    noncompetitive_percent = models.PositiveSmallIntegerField(null=True)
    reference = models.CharField(max_length=20, blank=True)
    indicative_rate = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    coupon_days = models.PositiveSmallIntegerField(null=True)
    price_decimals = models.PositiveSmallIntegerField()
    discloses_book = models.BooleanField()
    security_type = models.CharField(max_length=10)
    guarantor = models.CharField(max_length=200, blank=True)
    # Each is the fields of a `Rating`. `ratings` spells them, and is free text only where there are none.
    grades = models.JSONField(default=list, db_default=[])
    ratings = models.CharField(max_length=200, blank=True)
    # The band of the worst of `grades`.
    rating_band = models.PositiveSmallIntegerField(default=UNRATED, db_default=UNRATED)
    # The one term that may be filled in after publication, once. `terms` keeps what was published.
    isin = models.CharField(max_length=12, blank=True, default="", db_default="")
    common_representative = models.CharField(max_length=200, blank=True)
    representative = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="auctions_represented")
    underwriters = models.CharField(max_length=400, blank=True)
    use_of_proceeds = _clause()
    place_of_payment = _clause()
    guarantee = _clause()
    acceleration_events = _clause()
    # Typed on the draft, in place of the next ones that publication would give it.
    wanted_ticker = models.CharField(max_length=20, blank=True, default="", db_default="")
    wanted_issue_number = models.PositiveIntegerField(null=True)

    # The note that it sells more titles of.
    reopens = models.ForeignKey(Cebur, models.PROTECT, null=True, related_name="reopenings")
    # A new note's other terms, as `terms_text` writes them. A draft has only those that it names.
    conventions = models.JSONField(default=dict, db_default={})
    # Blank on a draft that leaves it to the note's terms.
    pricing = models.CharField(max_length=10, choices=Pricing, blank=True, db_default=Pricing.BASES, default="")
    currency = models.CharField(max_length=3, choices=Unit, default=Unit.MXN, db_default=Unit.MXN)
    amount_unit = models.CharField(max_length=3, choices=Unit, default=Unit.MXN, db_default=Unit.MXN)
    # For a published note in UDIs: their value on the day of publication, the issue date and the settlement date.
    published_udi = udi_column()
    issue_udi = udi_column()
    settlement_udi = udi_column()

    # Left blank on the draft, so that they follow the target and the issue date until publication.
    is_maximum_derived = models.BooleanField(default=False, db_default=False)
    is_settlement_derived = models.BooleanField(default=False, db_default=False)

    # How many times it has been suspended.
    round = models.PositiveSmallIntegerField(default=0)
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    issue_date = models.DateField()
    settlement_date = models.DateField()
    maturity_date = models.DateField()

    ticker = models.CharField(max_length=20, blank=True)
    published_at = models.DateTimeField(null=True)
    terms = models.JSONField(default=dict)
    terms_hash = models.CharField(max_length=64, blank=True)
    issued = models.DecimalField(max_digits=15, decimal_places=2, default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_first_issue_per_ticker", fields=["ticker"], condition=~Q(ticker="") & Q(reopens=None)
            ),
            models.CheckConstraint(
                name="within_the_maximum", condition=Q(target__lte=F("maximum"), issued__lte=F("maximum"))
            ),
            models.CheckConstraint(name="opens_before_it_closes", condition=Q(opens_at__lt=F("closes_at"))),
            models.CheckConstraint(name="only_auctions_go_live", condition=Q(method="auction") | ~Q(state__in=LIVE)),
        ]
        indexes = [
            models.Index(fields=["rating_band", "closes_at"], name="auctions_by_rating"),
            models.Index(fields=["issuer", "closes_at"], name="auctions_by_issuer"),
        ]
        triggers = [
            pgtrigger.Trigger(
                name="frozen_once_published",
                when=pgtrigger.Before,
                operation=pgtrigger.Update | pgtrigger.Delete,
                declare=[
                    ("moving", f"text[] := '{{{_MOVING}}}'"),
                ],
                func=_FROZEN,
            )
        ]

    def __str__(self) -> str:
        return self.ticker or f"{self.issuer.code} #{self.id}"

    @property
    def reopening_number(self) -> int | None:
        """What tells a published reopening from the other auctions with its ticker."""
        return self.terms["number"] if self.is_reopening and self.terms else None

    @property
    def graded_ratings(self) -> list[Rating]:
        return [Rating(**stored) for stored in self.grades]

    @property
    def rating_label(self) -> str:
        """Its grades without their agencies, for a table's cell. With none it is the free text."""
        return " / ".join(stored["grade"] for stored in self.grades) or self.ratings

    def get_reference_display(self) -> str:
        return name_series(self.reference)

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.opens_at, self.closes_at, self.issue_date, self.settlement_date, self.maturity_date)

    @property
    def days(self) -> int:
        return self.schedule.days

    @property
    def period_days(self) -> int | None:
        """A draft that names no coupon period gets the usual one. One published without any pays at maturity."""
        return self.note_terms.coupon_days if self.state == State.DRAFT else self.coupon_days

    @property
    def is_reopening(self) -> bool:
        return self.reopens_id is not None

    @property
    def note_terms(self) -> notes.Terms:
        """The terms of the note, as its dates stand now. A new note's rate is zero until the result gives it."""
        if self.reopens:
            return self.reopens.terms
        given = {"issue_date": str(self.issue_date), "days": self.days, **self.conventions}
        given |= {name: str(getattr(self, name)) for name in ("currency", "basis", "reference")}
        if self.basis == Basis.YIELD and (self.coupon_days or self.state != State.DRAFT):
            given["coupon_days"] = self.coupon_days or self.days
        return restore_terms(given)

    @property
    def is_long_term(self) -> bool:
        return self.reopens.terms.is_long_term if self.reopens else self.days > notes.LONGEST_SHORT_TERM

    @property
    def is_in_udis(self) -> bool:
        return self.currency == Unit.UDI

    @property
    def chosen_pricing(self) -> str:
        return self.pricing or choose_pricing(self.note_terms, is_reopening=self.is_reopening)

    @property
    def sizing(self) -> Sizing:
        return Sizing(self.amount_unit, self.issue_udi)

    @property
    def issued_in_pesos(self) -> Decimal:
        return self.sizing.value_face(self.issued)

    @property
    def derived_terms(self) -> list[str]:
        """The terms that a draft leaves blank. Publication fixes them."""
        if self.state != State.DRAFT:
            return []
        blank = {
            "maximum": self.is_maximum_derived,
            "settlement_date": self.is_settlement_derived,
            "coupon_days": self.basis == Basis.YIELD and self.coupon_days is None,
            "pricing": not self.pricing,
            **{name: name not in self.conventions and not self.is_reopening for name in CONVENTIONS},
        }
        return [name for name, is_blank in blank.items() if is_blank]

    @property
    def is_auctioned(self) -> bool:
        return self.method == Placing.AUCTION

    @property
    def is_live(self) -> bool:
        return self.state in LIVE

    @property
    def is_decided(self) -> bool:
        return self.state in DECIDED

    def phase(self, now: datetime) -> State:
        """Returns the state by the clock, whether or not a worker has caught up."""
        # A close that was recorded stands, even if the clock is then set back.
        if not self.is_live or self.state == State.CLOSED:
            return State(self.state)
        if now < self.opens_at:
            return State.PUBLISHED
        return State.OPEN if now < self.closes_at else State.CLOSED


class Invitee(models.Model):
    auction = models.ForeignKey(Auction, models.CASCADE, related_name="invitees", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="invitations")
    is_investor = models.BooleanField()
    # A member that leaves the syndicate sends no more bids, and still sees those that it sent.
    is_active = models.BooleanField(default=True)
    reissues = models.PositiveIntegerField(default=0)
    # Whether this auction's coordinator relies on a credit line that another granted to the investor.
    line_accepted = models.BooleanField(default=False, db_default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_invitation_each", fields=["auction", "organisation"])]

    @property
    def code(self) -> str:
        return codes.operation_code(
            auction_id=self.auction_id, organisation_id=self.organisation_id, reissues=self.reissues
        )
