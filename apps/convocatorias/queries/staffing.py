"""Live auctions that depend on one user."""

from django.db.models import QuerySet

from apps.convocatorias.models import LIVE, TAKING_BIDS, Auction
from apps.convocatorias.queries import auctions
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.participants.models import Permission, Role, User
from apps.participants.queries.directory import staff

_NOBODY_DECIDES = _(
    "%(organisation)s will be left with too few users to decide %(tickers)s. "
    "An auction that is not decided within two hours of its close is void."
)
_NOBODY_COORDINATES = _("%(organisation)s will be left with nobody to coordinate %(tickers)s.")
_NOBODY_BIDS = _("%(organisation)s will be left with nobody to bid in %(tickers)s, or to receive its new code.")


def left_unattended(user: User) -> QuerySet[Auction]:
    """Returns the live auctions that the user's organisation has too few users for without this one."""
    takes_two = user.role == Role.ISSUER and user.organisation.needs_second_approver
    colleagues = staff(user.organisation_id, user.role).filter(is_service=False).exclude(id=user.id)
    if user.is_bidder:
        colleagues = colleagues.filter(permissions__contains=[Permission.ENTER])
    if user.is_service or colleagues.count() >= (2 if takes_two else 1):
        return Auction.objects.none()
    if user.may_enter:
        invitations = user.organisation.invitations.filter(is_active=True)
        return Auction.objects.filter(id__in=invitations.values("auction"), state__in=TAKING_BIDS).order_by("id")
    if user.role in (Role.ISSUER, Role.COORDINATOR):
        return auctions.auctions(user).filter(state__in=LIVE).order_by("id")
    return Auction.objects.none()


def list_warnings(user: User) -> list[Problem]:
    """Returns what to tell whoever is about to deactivate this user."""
    tickers = ", ".join(auction.ticker for auction in left_unattended(user))
    if not tickers:
        return []
    params = {"organisation": user.organisation.name, "tickers": tickers}
    if user.role == Role.ISSUER:
        return [Problem("nobody_decides", _NOBODY_DECIDES, params=params)]
    if user.role == Role.COORDINATOR:
        return [Problem("nobody_coordinates", _NOBODY_COORDINATES, params=params)]
    return [Problem("nobody_bids", _NOBODY_BIDS, params=params)]
