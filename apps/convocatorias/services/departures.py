"""What a user's deactivation, or loss of the permission to enter, does to live auctions, in the same transaction."""

from apps.convocatorias import letters
from apps.convocatorias.models import LIVE, Auction
from apps.convocatorias.queries import auctions, staffing
from apps.convocatorias.services.invitations import replace_code
from apps.convocatorias.services.timeline import tell
from apps.participants.models import Role, User
from apps.participants.queries.directory import operators


def reissue_known_codes(*, by: User, user: User) -> None:
    """Replaces every code that a bidder could read and that might yet be used.

    That includes a closed auction, which a suspension reopens, and one whose syndicate the firm may rejoin.
    """
    invitations = user.organisation.invitations
    live = Auction.objects.filter(id__in=invitations.values("auction"), state__in=LIVE).order_by("id")
    for auction in list(live.select_for_update(no_key=True)):
        replace_code(by=by, invitee=invitations.get(auction=auction), letter=letters.code_withdrawn)


def report_missing_deciders(*, by: User, user: User) -> None:
    """Tells the operators, who can invite another user, and the parties of each auction that cannot now be decided."""
    if user.role != Role.ISSUER:
        return
    for auction in staffing.left_unattended(user):
        tell([*operators(), *auctions.parties(auction)], letters.nobody_decides, auction)
