"""What a brokerage decides for itself: its policy, its UDI table and how it classes each security."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from apps.core import audit
from apps.custody.models import Security
from apps.orders.models import Classification
from apps.orders.rules.ranges import require_range
from apps.orders.services.firm import locked
from apps.participants.access import require
from apps.participants.models import Role, User

KEEPERS = (Role.BACK_OFFICE, Role.COMPLIANCE)


@transaction.atomic
def save_settings(*, by: User, **terms: Any) -> None:
    """Changes a firm's policy, band, protections, IVA or index."""
    require(by.role in KEEPERS and by.organisation.is_brokerage)
    for name in (name for name in terms if name.endswith("_pct")):
        require_range(terms[name], -50 if "protection" in name else 0, 50, 4, name)
    with locked(by.organisation_id) as firm:
        for name, value in terms.items():
            setattr(firm.brokerage, name, value)
        firm.brokerage.save(update_fields=list(terms))
    audit.record(by, audit.Action.BROKERAGE_SAVED, by.organisation, **terms)


@transaction.atomic
def add_udi(*, by: User, day: date, value: Decimal) -> None:
    """Adds a day's value of the UDI, or corrects it. The same value again changes nothing."""
    require(by.role in KEEPERS and by.organisation.is_brokerage)
    require_range(value, 1, 1000, 6, "value")
    with locked(by.organisation_id) as firm:
        standing = firm.brokerage.udis.filter(day=day).order_by("id").last()
        if standing and standing.value == value:
            return
        firm.brokerage.udis.create(day=day, value=value)
    audit.record(by, audit.Action.BROKERAGE_SAVED, by.organisation, day=day, udi=value)


@transaction.atomic
def classify_security(*, by: User, security: Security, **terms: Any) -> Classification:
    """Sets a security's liquidity, and whether it is in the SIC or restricted, for this firm."""
    require(by.role in KEEPERS and by.organisation.is_brokerage)
    audit.record(by, audit.Action.BROKERAGE_SAVED, by.organisation, security=security, **terms)
    with locked(by.organisation_id) as firm:
        return firm.brokerage.classifications.update_or_create(security=security, defaults=terms)[0]
