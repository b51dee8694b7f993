from typing import Any

from django import template

from apps.awards import wording
from apps.awards.documents import MOST_IN_A_ZIP
from apps.awards.queries import allotments, clients
from apps.awards.rules.clients import OWN_ACCOUNT
from apps.awards.tables.clients import ClientAwardTable
from apps.convocatorias.models import Auction
from apps.participants.access import caller
from apps.participants.models import Role

register = template.Library()
register.simple_tag(wording.prices, name="own_prices")
register.filter(wording.price_in)


@register.simple_tag(takes_context=True)
def client_awards(context: template.Context, auction: Auction) -> dict[str, Any]:
    """Reads what each of the firm's clients got, for any page that shows its position."""
    request = context["request"]
    user = caller(request)
    if not user.may_view:
        return {}
    awards = allotments.list_client_awards(user, auction)
    has_unnamed = any(award.assigned or (award.client == OWN_ACCOUNT and award.titles) for award in awards)
    return {
        "table": ClientAwardTable(request, awards, auction),
        "fits_a_zip": 0 < len(awards) <= MOST_IN_A_ZIP,
        "may_assign": has_unnamed and user.role == Role.MEMBER and clients.may_change_clients(user, auction),
    }
