from django.utils.translation import gettext

from apps.convocatorias.letters import about, auction_of
from apps.core.figures import moment
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("orders_unsent", _("%(ticker)s closes within five minutes, and your pad has unsent orders"))
def unsent(user: User, params: Params) -> Letter:
    auction = auction_of(params)
    text = gettext("An order on the pad is no bid until someone sends it.")
    return about(auction, text, [(gettext("Bidding closes"), moment(auction.closes_at))])


@kind("orders_missed", _("%(ticker)s closed with orders unsent on your pad"))
def missed(user: User, params: Params) -> Letter:
    return about(auction_of(params), gettext("They took no part in the auction. Tell their clients."), [])
