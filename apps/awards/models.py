from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.awards.rules.summary import FIGURES, text
from apps.bids.models import Bid
from apps.clients.models import RegisteredClient
from apps.convocatorias.models import Auction
from apps.core.columns import WholeField
from apps.core.money import face_of, rate_text
from apps.core.triggers import append_only
from apps.participants.models import Organisation, User


def _money(*, null: bool = False) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=24, decimal_places=2, null=null)


def _rate(places: int) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=3 + places, decimal_places=places, null=True)


def _price(*, null: bool = False) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=20, decimal_places=8, null=null)


class TopUpOffer(models.Model):
    """The underwriter will take any shortfall at the single rate. A suspension lets it lapse."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="top_up_offers", db_index=False)
    round = models.PositiveSmallIntegerField()
    by = models.ForeignKey(User, models.PROTECT, db_index=False)
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_offer_per_round", fields=["auction", "round"])]
        triggers = append_only()


class Proposal(models.Model):
    """A decision by one user of an issuer that needs two. It covers the auction's linked issues as well."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="proposals")
    by = models.ForeignKey(User, models.PROTECT, db_index=False)
    at = models.DateTimeField()
    book_version = models.CharField(max_length=64)
    # [auction id, amount, cut-off] for each issue, and then the reference if it was entered. Decimals are strings.
    choices = models.JSONField()

    class Meta:
        triggers = append_only()

    @property
    def issues(self) -> list[dict[str, Any]]:
        issues = []
        for auction_id, *figures in self.choices:
            named = zip_longest(("amount", "cutoff", "reference_rate"), figures)
            issues.append({"auction": auction_id} | {name: figure and Decimal(figure) for name, figure in named})
        return issues


class Ending(models.TextChoices):
    CHOSEN = "chosen", _("The valid bids did not reach the smallest issue.")
    DECLARED = "declared", _("The issuer declared it void.")
    LAPSED = "lapsed", _("The issuer did not decide within two hours of the close.")
    NO_BIDS = "no_bids", _("No valid bid was received.")
    NO_RATE = "no_rate", _("No competitive bid sets a rate.")


class Result(models.Model):
    """The decision and its figures. The label of `ending` says why, if the auction is void.

    `chosen_amount` is in the auction's `amount_unit`, other amounts and prices in its `currency`, and cash in pesos.
    """

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="result")
    ending = models.CharField(max_length=10, choices=Ending)
    by = models.ForeignKey(User, models.PROTECT, null=True, db_index=False)
    decided_at = models.DateTimeField()
    chosen_amount = _money(null=True)
    chosen_cutoff = _rate(2)
    top_up_offered = models.BooleanField()
    reference_rate = _rate(4)
    reference_day = models.DateField(null=True)
    # Whether the issuer gave the reference with its decision, for lack of a recent one.
    reference_entered = models.BooleanField(default=False, db_default=False)

    amount = _money()
    cutoff = _rate(2)
    rate = _rate(4)
    lowest_rate = _rate(2)
    weighted_rate = _rate(4)
    price = _price(null=True)
    # Only if it was priced by coupons: a title's accrued interest, and what `rules.conditions_text` writes.
    accrued = models.DecimalField(max_digits=18, decimal_places=6, null=True)
    conditions = models.JSONField(null=True)
    proceeds = _money()
    interest_cost = _money()
    top_up = _money()
    top_up_cash = _money()
    demand = _money()
    bid_to_cover = _money(null=True)
    filled_at_cutoff = _rate(2)
    bids = models.PositiveIntegerField()
    struck = models.PositiveIntegerField()
    bidders = models.PositiveIntegerField()
    winning_bids = models.PositiveIntegerField()
    winners = models.PositiveIntegerField()
    # Null unless the convocatoria takes non-competitive bids, or has a cap.
    noncompetitive = _money(null=True)
    trimmed_bids = models.PositiveIntegerField(null=True)

    # True on a copy from which `queries.disclosure` has withheld all but the amount and the rate.
    is_brief = False

    class Meta:
        triggers = append_only()

    @property
    def is_void(self) -> bool:
        return not self.amount

    @property
    def amount_in_pesos(self) -> Decimal:
        return self.auction.sizing.value_face(self.amount)

    @property
    def status(self) -> str:
        return "void" if self.is_void else "allocated"

    @property
    def figures(self) -> dict[str, str | None]:
        """Spelt as they were published, without the columns' spare decimals."""
        found = {"status": self.status} | {name: text(getattr(self, name)) for name in FIGURES}
        if self.is_void:
            return found
        for name in ("rate", "weighted_rate"):
            if found[name] is not None:
                found[name] = rate_text(getattr(self, name))
        found["price"] = f"{self.price:.{self.auction.price_decimals}f}"
        return found


class Award(models.Model):
    """What a winning bid gets. A losing bid has no row."""

    bid = models.OneToOneField(Bid, models.PROTECT, primary_key=True, related_name="award")
    titles = models.BigIntegerField()
    price = _price()
    cash = _money()

    class Meta:
        constraints = [models.CheckConstraint(name="award_has_titles", condition=models.Q(titles__gt=0))]
        triggers = append_only()

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


class Trim(models.Model):
    """A bid that the allocation reached and its firm's cap cut. Only `titles` of it counted, which may be none."""

    bid = models.OneToOneField(Bid, models.PROTECT, primary_key=True, related_name="trim")
    titles = models.BigIntegerField()

    class Meta:
        triggers = append_only()

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


class Tally(models.Model):
    """One bidder's valid bids in an allocated auction, summed, so that its history need not read them again."""

    auction = models.ForeignKey(Auction, models.PROTECT, db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    bids = models.PositiveIntegerField()
    winning_bids = models.PositiveIntegerField()
    wanted_titles = WholeField()
    won_titles = WholeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_tally_per_bidder", fields=["organisation", "auction"])]
        triggers = append_only()


class Record(models.Model):
    """The signed record, kept as it was first given out. A long one goes on from `text` in its `pieces`."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="records", db_index=False)
    scope = models.CharField(max_length=10)
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_record_per_scope", fields=["auction", "scope"])]
        triggers = append_only()


class RecordPiece(models.Model):
    """More of a record's text. In pieces, neither sealing nor a download has to hold it all."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="pieces", db_index=False)
    number = models.PositiveIntegerField()
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_piece_once", fields=["record", "number"])]
        triggers = append_only()


class Assignment(models.Model):
    """A member's split of the titles that it won with no client named. The latest one stands."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="assignments")
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    by = models.ForeignKey(User, models.PROTECT, db_index=False)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class AssignmentLine(models.Model):
    assignment = models.ForeignKey(Assignment, models.PROTECT, related_name="lines")
    client = models.CharField(max_length=120, blank=True)
    registered_client = models.ForeignKey(RegisteredClient, models.PROTECT, null=True, related_name="+")
    titles = models.BigIntegerField()
    price = _price()
    cash = _money()

    class Meta:
        triggers = append_only()


class Correction(models.Model):
    """The client that a won bid was really for, or none. The latest one stands, and the signed bid stays as it was."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="corrections")
    bid = models.ForeignKey(Bid, models.PROTECT, related_name="corrections")
    client = models.CharField(max_length=120, blank=True)
    registered_client = models.ForeignKey(RegisteredClient, models.PROTECT, null=True, related_name="+")
    by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()
