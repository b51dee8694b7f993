from decimal import Decimal
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link, price_column, unchecked
from apps.core.triggers import append_only
from apps.custody.models import Security
from apps.exchange.models import Partition, Side, Venue
from apps.participants.models import Organisation


class Statistic(models.Model):
    """One book's day. `figures` follow `rules.weights.STATISTICS`. A published row wins over the journal's."""

    venue = link(Venue)
    symbol = models.CharField(max_length=20)
    day = models.DateField()
    figures = ArrayField(models.DecimalField(max_digits=40, decimal_places=8), size=13)
    is_published = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_statistic_a_day", fields=["symbol", "day", "venue"])]


class Tallied(models.Model):
    partition = link(Partition)
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_day_tallied_once", fields=["partition", "day"])]


class Weights(models.Model):
    """In force from the day after `as_of`. `shares` holds decimals by venue id."""

    security = link(Security)
    as_of = models.DateField()
    shares = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_weighing_a_day", fields=["security", "as_of"])]


class Why(models.TextChoices):
    PRICE = "price", _("Best price")
    VOLUME = "volume", _("Same price, and enough volume")
    TIE = "tie", _("A tie, settled by the draw")
    DRAW = "draw", _("Passive, by the SOR-MA5 draw")
    WHOLE = "whole", _("Fill or kill: the best venue for all of it")
    ONLY = "only", _("The only venue that could take it")
    NAMED = "named", _("The venue that was named")


class Skip(models.TextChoices):
    SILENT = "silent", _("Not answering")
    MEMBER = "member", _("The firm may not trade there")
    SUSPENDED = "suspended", _("Suspended")
    PHASE = "phase", _("Does not take this order now")
    TERMS = "terms", _("Does not offer this order")
    UNNAMED = "unnamed", _("Another venue was named")


def _list_prices_open_to_it(book: dict[str, Any], side: str) -> list[Decimal]:
    """Leaves out the bids that a short sale was forbidden to take."""
    lowest = Decimal(book.get("lowest_short_price", 0) if side == "bids" else 0)
    prices = [Decimal(level["price"]) for level in book[side] if level["price"] and level["qty"]]
    return [price for price in prices if price >= lowest]


class Decision(models.Model):
    """`books` holds each venue's prices, weight and chance in the draw, or why it was skipped."""

    organisation = unchecked(Organisation)
    security = unchecked(Security)
    at = models.DateTimeField()
    side = models.CharField(max_length=4, choices=Side)
    qty = models.BigIntegerField()
    bound = price_column()
    books = models.JSONField()
    draw = models.DecimalField(max_digits=10, decimal_places=9)
    # For a fill-or-kill order: the titles that all the venues together showed within its limit, and their value.
    split_qty = models.BigIntegerField(null=True)
    split_value = models.DecimalField(max_digits=30, decimal_places=4, null=True)
    version = models.PositiveSmallIntegerField(default=1)

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["organisation", "at"], name="decisions_by_firm")]

    def best(self, side: str, but: str | None = None) -> Decimal | None:
        """Of `bids` or `asks`, among the books that it could use, perhaps `but` one."""
        books = [one for one in self.books if not one["skip"] and one["phase"] == "continuous" and one["venue"] != but]
        prices = [price for book in books for price in _list_prices_open_to_it(book, side)]
        return (max if side == "bids" else min)(prices, default=None)

    @property
    def middle(self) -> Decimal:
        bid = self.best("bids")
        ask = self.best("asks")
        return round((bid + ask) / 2, 4) if bid and ask else Decimal(self.books[0]["last"])
