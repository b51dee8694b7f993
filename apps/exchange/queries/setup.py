"""What a venue still lacks before anyone can trade on it."""

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from apps.custody.models import Account, AccountKind, Balance, Security
from apps.custody.queries.accounts import securities
from apps.exchange.models import Membership, Venue
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import with_role


def members(venue: Venue) -> QuerySet[Membership]:
    """Each with whether it has a trader, its own account's id, and whether that holds anything."""
    own = Account.objects.filter(organisation=OuterRef("organisation"), kind=AccountKind.OWN)
    traders = User.objects.filter(organisation=OuterRef("organisation"), role=Role.TRADER, is_active=True)
    return (
        venue.memberships.select_related("organisation")
        .annotate(has_trader=Exists(traders), account=Subquery(own.values("id")))
        .annotate(is_funded=Exists(Balance.objects.filter(account=OuterRef("account"), total__gt=0)))
        .order_by("organisation__name")
    )


def member(venue: Venue, organisation_id: int | None) -> Membership | None:
    return venue.memberships.filter(organisation_id=organisation_id or 0).first()


def candidates(venue: Venue) -> QuerySet[Organisation]:
    return with_role(Role.TRADER).exclude(memberships__venue=venue)


def unlisted(venue: Venue) -> QuerySet[Security]:
    """Placed before this venue existed, or listed only on another."""
    current = securities().filter(note__isnull=False, listings=None) | securities().filter(listings__is_delisted=False)
    return current.filter(awaits_notice=False).exclude(id__in=venue.listings.values("security")).distinct()
