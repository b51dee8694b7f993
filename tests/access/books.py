"""A book in which every route has something to show, and who may reach each."""

from apps.bids.models import FirmLimits
from tests.access.audiences import ALL_PARTIES, INVITED, by_name
from tests.books.deal import Deal, ok
from tests.market import M

LEADS = {"coordinator", "other_coordinator"}
RUNNERS = LEADS | {"issuer"}
# The auditor only once the deal is over.
WHOLE_BOOK = RUNNERS | {"auditor"}
IN_THE_DEAL = WHOLE_BOOK | INVITED
ORDER_SECRETS = ["12,345,600", "12345600", "9.37"]
KEYED_SECRETS = ["Canario", "CAN010101AA1", "23,456,700", "23456700"]
HELD_SECRETS = ["34,567,800", "34567800"]

BOOKS = by_name(
    [
        (ALL_PARTIES | INVITED | {"outsider", "auditor"}, "deals api:deals"),
        ({"issuer", "other_issuer"}, "new-deal"),
        ({"issuer"}, "deal-price deal-approval deal-cancel api:deal-price api:deal-approval api:deal-cancel"),
        (IN_THE_DEAL, "deal deal-stream deal-terms deal-terms-file deal-orders deal-record-file"),
        (IN_THE_DEAL, "api:deal api:deal-guidance api:deal-terms-file api:deal-orders api:deal-record"),
        (RUNNERS, "deal-guidance deal-investor-removal api:deal-investor"),
        (WHOLE_BOOK, "deal-book-file api:deal-book-file"),
        (WHOLE_BOOK | {"alfa"}, "deal-receipt-pdf-file api:deal-receipt-file"),
        (WHOLE_BOOK, "deal-investors deal-allotments api:deal-investors api:deal-demand api:deal-allotments"),
        (LEADS, "deal-investor deal-duplicates api:deal-duplicates"),
        (INVITED | LEADS, "new-deal-order"),
        (WHOLE_BOOK | {"alfa"}, "deal-order deal-receipt-file api:deal-order api:deal-versions api:deal-receipt"),
        # A lead gets as far as the empty body, and is then forbidden.
        (LEADS | {"alfa"}, "api:deal-amend"),
        ({"alfa"}, "deal-withdraw api:deal-withdraw api:deal-decline"),
        (INVITED, "api:deal-releases"),
        # The walk presses no button, and alfa entered the order itself. `tests/books` shows who releases.
        (set(), "deal-release api:deal-release"),
    ]
)


def a_book(market):
    """Returns the deal, and the values for the routes' arguments."""
    deal = Deal(market).launch()
    FirmLimits.objects.create(organisation=market.alfa.organisation, release_above=30 * M)
    order = ok(deal.order(market.alfa, (12.3456, "9.37")))
    held = ok(deal.order(market.alfa, (34.5678, None)))
    ok(deal.key_in(market.other_coordinator, "Canario", "CAN010101AA1", (23.4567, None)))
    ok(deal.order(market.beta, (90, "9.50")))
    ids = {"order_id": order["id"], "held_id": held["release"], "investor_id": deal.investor("Canario")}
    return deal, {"book_id": deal.id, "tranche_id": deal.first, "number": 1, "extension": "csv", **ids}
