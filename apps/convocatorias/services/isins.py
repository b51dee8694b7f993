from django.db import transaction

from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions, isins
from apps.convocatorias.rules.isins import read_isin
from apps.convocatorias.services.locks import lock_issuer
from apps.core import audit
from apps.core.refusals import Conflict, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User


@transaction.atomic
def record_isin(*, by: User, auction: Auction, isin: str) -> None:
    """Gives a published note the ISIN that it lacked, once, in all its auctions. Signed terms stay as they are."""
    require(auctions.is_party(by, auction))
    isin = read_isin(isin)
    lock_issuer(auction.issuer_id)
    of_the_note = list(isins.list_of_same_note(auction).order_by("id").select_for_update(no_key=True, of=["self"]))
    auction = next(one for one in of_the_note if one.id == auction.id)
    if auction.isin == isin:
        return
    if auction.isin:
        raise Conflict("isin_recorded", _("This note's ISIN is %(isin)s, and cannot change."), isin=auction.isin)
    if not isins.may_record(by, auction):
        raise Conflict("nothing_issued", _("This auction issues no titles, so it takes no ISIN."))
    refuse_any(isins.find_clashes(isin))
    Auction.objects.filter(id__in=[one.id for one in of_the_note], isin="").update(isin=isin)
    audit.record(by, audit.Action.ISIN_RECORDED, auction, auction_id=auction.id, isin=isin)
    live.changed(*(topics.state(one.id) for one in of_the_note))
