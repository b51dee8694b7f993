"""Who may bid in an auction, and their codes."""

from django.db import transaction
from django.shortcuts import get_object_or_404

from apps.convocatorias import letters, topics
from apps.convocatorias.models import TAKING_BIDS, Auction, Invitee
from apps.convocatorias.queries import auctions, lines
from apps.convocatorias.services.locks import lock
from apps.convocatorias.services.news import tell_of_invitation
from apps.convocatorias.services.timeline import tell
from apps.core import audit, clock
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.participants.access import require
from apps.participants.models import BIDDERS, Organisation, Permission, Role, User
from apps.participants.queries.directory import dealers, staff


def seat_syndicate(auction: Auction, *, batch: str = "") -> None:
    """Makes the invited members those of the programme. The caller holds the auction's lock."""
    members = set(auction.programme.syndicate.values_list("id", flat=True))
    seated = auction.invitees.filter(is_investor=False, is_active=True)
    seated.exclude(organisation_id__in=members).update(is_active=False)
    for member in sorted(members - set(seated.values_list("organisation_id", flat=True))):
        defaults = {"is_investor": False, "is_active": True}
        Invitee.objects.update_or_create(auction=auction, organisation_id=member, defaults=defaults)
        tell(staff(member, *BIDDERS), letters.invitation, auction, batch=batch)
        tell_of_invitation(auction, member)
    live.changed(topics.state(auction.id), topics.BOARD)


def check_investor(investor: Organisation, attr: str) -> None:
    if Role.INVESTOR not in investor.roles:
        raise Refusal("not_an_investor", _("%(name)s is not a direct investor."), attr=attr, name=investor.name)


@transaction.atomic
def invite_investor(*, by: User, auction: Auction, investor: Organisation) -> None:
    """Invites an investor who shows interest after publication."""
    require(auctions.is_party(by, auction))
    check_investor(investor, "investor")
    auction = _lock_if_taking_bids(auction)
    _invitee, is_new = Invitee.objects.get_or_create(
        auction=auction, organisation=investor, defaults={"is_investor": True}
    )
    if is_new:
        tell(staff(investor.id, *BIDDERS), letters.invitation, auction)
        tell_of_invitation(auction, investor.id)
        if lines.is_lacking(auction_id=auction.id, organisation_id=investor.id):
            tell(auctions.coordinators(auction).exclude(id=by.id), letters.needs_line, auction, investor=investor.name)
        audit.record(by, audit.Action.SYNDICATE_CHANGED, auction, auction_id=auction.id, investor=investor.code)
        live.changed(topics.state(auction.id), topics.BOARD)


@transaction.atomic
def accept_line(*, by: User, auction: Auction, organisation_id: int) -> None:
    """Lets an investor bid in this auction on a line that another coordinator granted."""
    require(auctions.is_coordinator(by, auction))
    auction = _lock_if_taking_bids(auction)
    invitee = get_object_or_404(auction.invitees, organisation_id=organisation_id)
    if not (invitee.is_investor and hasattr(invitee.organisation, "credit_line")):
        raise Conflict("no_line", _("Only a direct investor's existing credit line can be accepted."))
    if auction.invitees.filter(id=invitee.id, line_accepted=False).update(line_accepted=True):
        audit.record(by, audit.Action.CREDIT_LINE_SET, invitee.organisation, auction_id=auction.id, ticker=auction)
        live.changed(topics.state(auction.id))


@transaction.atomic
def reissue_code(*, by: User, auction: Auction, organisation_id: int) -> None:
    """Replaces a participant's code.

    The old code stops working. The new one goes to its owner, and the desk never sees it.
    """
    require(by.is_desk)
    auction = _lock_if_taking_bids(auction)
    invitee = get_object_or_404(auction.invitees, organisation_id=organisation_id, is_active=True)
    replace_code(by=by, invitee=invitee, letter=letters.new_code)


def replace_code(*, by: User, invitee: Invitee, letter: Kind) -> None:
    """Ends a participant's code and sends it the next. The caller holds the auction's lock."""
    auction = invitee.auction
    invitee.reissues += 1
    invitee.save(update_fields=["reissues"])
    if invitee.is_active:
        tell(dealers(invitee.organisation_id, Permission.ENTER), letter, auction)
    audit.record(by, audit.Action.CODE_REISSUED, auction, auction_id=auction.id, participant=invitee.organisation.code)
    live.changed(topics.bidder(invitee.organisation_id))


def _lock_if_taking_bids(auction: Auction) -> Auction:
    auction = lock(auction.id)
    if auction.phase(clock.now()) not in TAKING_BIDS:
        raise Conflict("not_taking_bids", _("This auction is not taking bids."))
    return auction
