"""What an empty installation still lacks, for the operator's home page."""

from typing import NamedTuple

from apps.convocatorias.models import Programme
from apps.core.refusals import translatable as _
from apps.custody.models import Entry
from apps.exchange.models import Listing, Membership, Venue
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role
from apps.rates.models import ReferenceRate


class Step(NamedTuple):
    is_done: bool
    label: str
    route: str


def for_auctions() -> list[Step]:
    needed = (Role.ISSUER, Role.COORDINATOR, Role.MEMBER)
    has_firms = all(with_role(role).exists() for role in needed)
    has_programme = Programme.objects.exclude(syndicate=None).exists()
    return _until_done(
        Step(has_firms, _("Add an issuer, a coordinator and the members"), "organisations"),
        Step(all(map(_has_user, needed)), _("Invite a user for each"), "organisations"),
        Step(has_programme, _("Register a programme and its syndicate"), "programmes"),
        optional=Step(ReferenceRate.objects.exists(), _("For spread auctions, enter a reference rate"), "references"),
    )


def for_trading() -> list[Step]:
    brokerage = _("For clients' orders, give a member the back office role and invite its user")
    return _until_done(
        Step(_has_user(Role.TRADER), _("Add the firms that will trade, and invite a trader for each"), "organisations"),
        Step(Venue.objects.exists(), _("Create an exchange"), "venues"),
        Step(Listing.objects.exists(), _("List a security on it"), "venues"),
        Step(Membership.objects.exists(), _("Add those firms as its members"), "venues"),
        Step(Entry.objects.exists(), _("Record their deposits of cash and titles"), "positions"),
        optional=Step(_has_user(Role.BACK_OFFICE), brokerage, "organisations"),
    )


def _has_user(role: Role) -> bool:
    return User.objects.filter(role=role).exists()


def _until_done(*steps: Step, optional: Step) -> list[Step]:
    return [] if all(step.is_done for step in steps) else [*steps, optional]
