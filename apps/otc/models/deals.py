"""The columns that a ticket, a quote and a trade share."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import WholeField, link
from apps.custody.models import Security
from apps.otc.rules import is_far
from apps.participants.models import Organisation


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


def figure_column(*, null: bool = False) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=18, decimal_places=6, null=null)


class Figures(models.Model):
    """Prices are for a title, in the note's currency. Cash is for all the titles, in centavos."""

    clean = figure_column()
    accrued = figure_column()
    # A floating note's rests on its latest reference.
    yield_rate = figure_column(null=True)
    spread = figure_column(null=True)
    # What is outstanding of a title on the settlement date.
    face = figure_column()
    cash = WholeField()
    # The yield, or a floating note's spread, that the rate was checked against.
    reference_rate = figure_column()
    # A reporto is so if either of its two rates is.
    is_off_market = models.BooleanField()

    class Meta:
        abstract = True

    @property
    def rate(self) -> Decimal:
        """What the note is quoted by: its spread if it floats, and otherwise its yield."""
        rate = self.yield_rate if self.spread is None else self.spread
        assert rate is not None
        return rate

    @property
    def is_rate_far(self) -> bool:
        return is_far(self.rate, self.reference_rate)


class Deal(Figures):
    """An outright sale, or with `ends_on` a reporto, whose `cash` is that of its first leg."""

    security = link(Security)
    seller = link(Organisation)
    buyer = link(Organisation)
    titles = WholeField()
    settles_on = models.DateField()

    ends_on = models.DateField(null=True)
    haircut = figure_column(null=True)
    reporto_price = figure_column(null=True)
    reporto_rate = figure_column(null=True)
    # What `reporto_rate` was checked against.
    reporto_reference = figure_column(null=True)
    premium = WholeField(null=True)

    class Meta:
        abstract = True

    @property
    def is_reporto(self) -> bool:
        return self.ends_on is not None

    @property
    def is_reporto_rate_far(self) -> bool:
        return self.reporto_reference is not None and is_far(self.reporto_rate, self.reporto_reference)

    @property
    def last_day(self) -> date:
        return self.ends_on or self.settles_on

    @property
    def cash_back(self) -> int:
        """What a reporto's seller pays to have its titles back."""
        return self.cash + self.premium

    def find_side(self, organisation_id: int) -> Side:
        return Side.SELL if organisation_id == self.seller_id else Side.BUY

    def find_other(self, organisation_id: int) -> Organisation:
        return self.buyer if organisation_id == self.seller_id else self.seller
