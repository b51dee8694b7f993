from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F

from apps.core import audit
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import BIDDERS, CreditLine, CreditUse, Organisation, Role, User
from apps.participants.queries.credit import grantees


@transaction.atomic
def set_line(*, by: User, organisation: Organisation, grantor: Organisation, limit: Decimal) -> CreditLine:
    """Opens or changes a credit line.

    The operator sets any line. A coordinator opens an investor's, and changes its own. Bids already in stand.
    """
    # There may be no line to lock yet, and two coordinators must not both open one.
    Organisation.objects.select_for_update(no_key=True).get(id=organisation.id)
    require(by.role == Role.OPERATOR or by.organisation_id == grantor.id)
    require(grantees(by).filter(id=organisation.id).exists())
    if set(BIDDERS).isdisjoint(organisation.roles):
        raise Refusal("not_a_bidder", _("Only a syndicate member or a direct investor has a credit line."))
    if Role.COORDINATOR not in grantor.roles:
        raise Refusal("not_a_coordinator", _("This organisation is not a coordinator."), attr="grantor")
    if not (0 <= limit < 10**15 and has_places(limit, 2)):
        raise Refusal("limit_invalid", _("A limit is an amount in pesos, from zero up to 15 digits."), attr="limit")
    line, _new = CreditLine.objects.update_or_create(
        organisation=organisation, defaults={"grantor": grantor, "limit": limit.quantize(Decimal("0.01"))}
    )
    audit.record(by, audit.Action.CREDIT_LINE_SET, organisation, limit=line.limit, grantor=grantor)
    return line


@transaction.atomic
def remove_line(*, by: User, organisation: Organisation) -> None:
    """Removes a credit line. A member then bids without limit, and a direct investor cannot bid."""
    require(by.role == Role.OPERATOR)
    if CreditLine.objects.filter(organisation=organisation).delete()[0]:
        audit.record(by, audit.Action.CREDIT_LINE_SET, organisation, limit="-")


def release(*, auction_id: int, organisation_id: int, amount: Decimal) -> None:
    """Frees some of the credit that an auction holds. The caller holds the auction's lock."""
    CreditUse.objects.filter(auction_id=auction_id, organisation_id=organisation_id).update(amount=F("amount") - amount)


def revalue(*, auction_id: int, old: Decimal, new: Decimal) -> None:
    """Changes what each hundred of an auction's bids holds. The caller holds the auction's lock."""
    if old != new:
        CreditUse.objects.filter(auction_id=auction_id).update(amount=F("amount") * new / old)


def hold_only(*, auction_id: int, amounts: Mapping[int, Decimal], until: datetime | None = None) -> None:
    """Replaces all that an auction holds, by organisation. The caller holds the auction's lock."""
    CreditUse.objects.filter(auction_id=auction_id).delete()
    CreditUse.objects.bulk_create(
        CreditUse(auction_id=auction_id, organisation_id=holder, amount=amount, until=until)
        for holder, amount in amounts.items()
    )
