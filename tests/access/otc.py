"""ALFA deals with FUND and asks FUND and BETA for quotes, and who may reach each route of that."""

from apps.otc.services import requests
from tests.access.audiences import ALFAS_FIRM, COMPLIANCE, HOLDERS, OFFICE, SUPERVISORS, by_name
from tests.custody.office import Office
from tests.otc.counter import Counter
from tests.servicing.notes import move

INSIDERS = HOLDERS | COMPLIANCE
READERS = INSIDERS | SUPERVISORS | {"adviser", "client"}
DEALERS = HOLDERS - OFFICE
PAIR = ALFAS_FIRM | {"investor"}
ASKED = {"investor", "beta"}
# Each secret, as pages and the API write it, and who may know it.
SECRETS = {
    ("6.8341",): PAIR,
    ("6.9172",): PAIR | SUPERVISORS,
    ("7.4613",): ALFAS_FIRM | {"beta"},
    ("7.5724",): PAIR,
    ("543,210", "543210"): ALFAS_FIRM | ASKED,
    ("Canario",): ALFAS_FIRM,
}
OTC = by_name(
    [
        (INSIDERS, "otc otc-counterparties api:otc-counterparties"),
        (INSIDERS | SUPERVISORS, "otc-stream otc-trades otc-trades-file api:otc-trades"),
        (READERS, "debt-market debt-market-trades api:debt-market api:debt-market-curve api:debt-market-trades"),
        (INSIDERS, "api:otc-tickets api:quote-requests"),
        (DEALERS, "new-otc-ticket new-reporto new-quote-request otc-consent api:otc-consent"),
        (PAIR, "otc-ticket drop-otc-ticket api:otc-ticket api:drop-otc-ticket"),
        ({"investor"}, "api:confirm-otc-ticket"),
        (ALFAS_FIRM | ASKED, "end-quote-request api:quote-request api:pull-quote api:withdraw-quote-request"),
        (ASKED, "otc-quote api:otc-quote"),
        (ALFAS_FIRM, "hit-quote api:hit-quote"),
        (PAIR | SUPERVISORS, "otc-trade otc-confirmation-file api:otc-trade api:otc-confirmation-file"),
        (PAIR | SUPERVISORS, "api:cancel-otc-trade api:keep-otc-trade"),
        (PAIR, "cancel-otc-trade"),
    ]
)


def some_dealing(market):
    counter = Counter(Office(market))
    move(counter.office, counter.note, 2000, to="Canario")
    client = counter.office.account(market.alfa, "Canario").id
    request = counter.ask(market.beta, market.investor, titles=543_210)
    counter.quote(request, market.beta, "7.4613")
    counter.quote(request, market.investor, "7.5724")
    requests.set_consent(by=market.alfa, asker_id=market.beta.organisation_id, is_given=True)
    return {
        "trade_id": counter.trade(rate="6.9172", account_id=client).id,
        "ticket_id": counter.propose(rate="6.8341", account_id=client).id,
        "request_id": request.id,
        "dealer_id": market.beta.organisation_id,
        "version": 1,
        "organisation_id": market.beta.organisation_id,
        "extension": "csv",
    }
