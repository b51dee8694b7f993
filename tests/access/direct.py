"""A direct placement that was made to alfa and a buyer with no user, and who may reach each of its routes."""

from apps.direct.rules import Wanted
from apps.direct.services import purchases
from tests.access.audiences import ALL_PARTIES, BOOK, INVITED, PARTIES, USERS, by_name
from tests.direct.test_direct import firm, offer

DIRECT = by_name(
    [
        (ALL_PARTIES | INVITED | {"outsider", "auditor"}, "direct-deals direct-stream"),
        (USERS, "api:direct-deals"),
        (ALL_PARTIES, "new-direct-deal"),
        (BOOK | {"alfa"}, "direct-deal direct-step direct-record-file api:direct-deal api:direct-record"),
        (BOOK | {"alfa"}, "direct-receipt-file api:direct-receipt-file"),
        ({"alfa"}, "api:own-direct-receipt"),
        (PARTIES, "api:direct-agree api:direct-withdraw"),
        # Those who are no buyer are asked which one they answer for, and the issuer how many titles it saw.
        (BOOK | {"alfa"}, "api:direct-confirm api:direct-decline api:direct-close"),
    ]
)


def a_direct_placement(market):
    deal = offer(market, firm(market.alfa, 60), Wanted(None, "Canario", 765_432))
    purchases.confirm(by=market.alfa, deal=deal)
    purchases.confirm(by=market.coordinator, deal=deal, number=2)
    return {"deal_id": deal.pk, "name": "confirm", "number": 1, "extension": "json"}
