"""A package's report, as it stands or as it was signed. Both are read from rows that never change."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import Q

from apps.allocations.models import Basis, Fill, Offer, OfferState, Package
from apps.orders.models import Execution


@dataclass
class Report:
    """With `as_of`, it still holds the trades that were cancelled after that moment."""

    package: Package
    as_of: datetime | None = None

    @classmethod
    def as_signed(cls, package: Package) -> "Report":
        """Returns the signed version, or the draft while there is none."""
        return cls(package, package.signed_at)

    @cached_property
    def executions(self) -> list[Execution]:
        stands = Q(reversal=None)
        if self.as_of:
            stands |= Q(reversal__at__gt=self.as_of)
        rows = self.package.order.executions.filter(stands, reverses=None)
        return list(rows.select_related("listing__venue", "reversal").order_by("id"))

    @cached_property
    def fills(self) -> list[Fill]:
        rows = Fill.objects.filter(execution__in=self.executions)
        return list(rows.select_related("contract", "order__instruction", "reversal").order_by("id"))

    @cached_property
    def offers(self) -> list[Offer]:
        return list(self.package.offers.select_related("order__instruction").order_by("id"))

    @property
    def rows(self) -> list[tuple[Fill, Offer | None]]:
        by_order = {one.order_id: one for one in self.offers}
        return [(fill, by_order.get(fill.order_id)) for fill in self.fills]

    @property
    def cancelled_since(self) -> list[Fill]:
        """Its fills whose trades were cancelled after `as_of`."""
        return [fill for fill in self.fills if hasattr(fill, "reversal")]

    @property
    def traded(self) -> int:
        return sum(one.qty for one in self.executions)

    @property
    def to_clients(self) -> int:
        return sum(fill.qty for fill in self.fills if fill.basis == Basis.PACKAGE)

    @property
    def to_the_firm(self) -> int:
        return sum(fill.qty for fill in self.fills) - self.to_clients

    @property
    def free(self) -> int:
        offered = sum(one.qty for one in self.offers if one.state == OfferState.OFFERED)
        return max(0, self.traded - sum(fill.qty for fill in self.fills) - offered)

    @property
    def content(self) -> bytes:
        """The bytes that the digest is of. Their format is released, and cannot change."""
        rows = [
            (fill.id, fill.contract.number, fill.qty, f"{fill.price:f}", fill.at.timestamp(), offer and offer.reason)
            for fill, offer in self.rows
        ]
        return json.dumps([1, self.package.pk, self.package.reason, rows]).encode()

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()
