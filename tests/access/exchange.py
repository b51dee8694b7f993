"""An exchange in which every route has something to show, and who may reach each."""

from decimal import Decimal

from apps.clearing.services import reviews
from apps.core import clock
from apps.core.calendar import at
from apps.custody.models import Settlement
from apps.custody.services import accounts, loans
from apps.exchange.services import calls, certificates, specials, suspensions
from apps.placements.models import Placement
from apps.placements.services import offerings
from tests.access.audiences import (
    ALFAS_FIRM,
    ANYONE,
    HOLDERS,
    NOBODY,
    OPERATOR,
    OUTS_FIRM,
    SUPERVISORS,
    TRADERS,
    USERS,
    by_name,
)
from tests.custody.office import Office
from tests.market import MONDAY, THURSDAY, TUESDAY

# ALFA's account, order and loan to OUT; a block, and a failed trade under review, between the two; ACME's securities.
_SECONDARY = [
    (TRADERS | SUPERVISORS, "market market-stream trade api:venues api:listings api:listing api:trades api:chart"),
    (TRADERS, "market-orders api:market-orders api:market-fills"),
    ({"trader"}, "amend-order cancel-order api:market-order api:amend-order api:cancel-order"),
    (SUPERVISORS, "venues journal api:journal api:members"),
    (OPERATOR, "new-venue edit-venue new-listing edit-listing new-member member suspension"),
    (OPERATOR, "api:venue api:member api:suspension"),
    (TRADERS | SUPERVISORS, "yield crosses blocks suspensions trade-reviews trade-review api:answer-block"),
    (TRADERS | SUPERVISORS, "api:crosses api:blocks api:suspensions api:special-hours api:venue-limits"),
    (TRADERS | SUPERVISORS, "api:listing-limits api:trade-reviews api:trade-review"),
    (SUPERVISORS, "cancelled-trades api:cancelled-trades"),
    # The listing is no CEBUR.
    (NOBODY, "api:yield"),
    (TRADERS | OPERATOR, "api:review-steps"),
    (TRADERS, "new-cross new-exception new-registration new-block new-trade-review new-placement"),
    (TRADERS, "api:new-exception api:new-registration answer-block"),
    ({"trader", "operator"}, "answer-cross"),
    ({"trader"} | SUPERVISORS, "api:answer-cross"),
    (SUPERVISORS, "supervision certificate api:flags api:certificate api:review-evidence"),
    (ANYONE, "listed"),
    (TRADERS | SUPERVISORS, "trading-rules past-trades daily-prices price-sheet short-sales short-sale-sheet"),
    (TRADERS | SUPERVISORS, "cross-sheet block-sheet"),
    (TRADERS | SUPERVISORS, "api:daily-prices api:closing-books api:short-sales api:auction-calls api:limit-changes"),
    (TRADERS | SUPERVISORS, "closing-books certificates api:certificates api:under-review"),
    (TRADERS | OPERATOR, "certify"),
    (OPERATOR, "call-off clear-book clear-books api:call-off api:clear-book api:clear-books"),
    (OPERATOR, "lift suspend-instrument call-auction void-auction listing-limits suspend-session"),
    (OPERATOR, "special-hours venue-limits suspend-member pace member-orders purge-all purge-one review-period"),
    (OPERATOR, "api:lift api:call-auction api:void-auction api:pace api:member-orders api:purge api:review-period"),
    (HOLDERS | SUPERVISORS, "positions custody-stream settlements settlement-sheet loans placements placement"),
    (
        USERS - {"desk", "desk2", "representative"},
        "corporate-actions corporate-action api:corporate-actions api:corporate-action",
    ),
    (HOLDERS | SUPERVISORS, "warrants api:securities api:positions api:accounts"),
    (HOLDERS | SUPERVISORS, "api:settlements api:settlement-sheet api:loans api:borrowers api:placements"),
    (HOLDERS | SUPERVISORS, "api:placement api:payments api:warrants"),
    (HOLDERS | SUPERVISORS, "api:exercise"),
    (HOLDERS | OPERATOR, "new-account new-loan subscribe exercise api:subscribe"),
    (ALFAS_FIRM | SUPERVISORS, "custody-account statement api:statement api:entries api:reservations"),
    (ALFAS_FIRM | OPERATOR, "transfer reserve release api:transfer api:release"),
    (OPERATOR, "deposit withdraw give-up answer-placement api:deposit api:withdraw api:give-up api:answer-placement"),
    (ALFAS_FIRM | OUTS_FIRM | OPERATOR, "answer-loan"),
    (ALFAS_FIRM | OUTS_FIRM | SUPERVISORS, "api:answer-loan api:return-loan"),
    ({"trader"}, "over-allot stabilisation api:over-allot api:stabilisation"),
    ({"trader"}, "withdraw-placement api:withdraw-placement"),
    ({"operator", "issuer", "other_issuer"}, "new-corporate-action api:withdraw-action"),
    ({"operator", "issuer"}, "withdraw-action"),
]
SECONDARY = by_name(_SECONDARY)


def an_exchange(market):
    """Returns the values for the routes' arguments."""
    office = Office(market)
    alfa, out, operator, book, do = office.alfa, office.out, office.operator, office.listing, office.do
    office.give(alfa, 1000, "ACME A")
    office.give(alfa, "7654321", client="Canario")
    trade = office.deal(out, alfa, 100, "100")
    office.go(TUESDAY)
    own, price = office.account(alfa), {"listing": book, "qty": 60_000, "price": Decimal(100)}
    issue = {"venue": office.venue, "issuer": market.issuer.organisation, "method": "offering", "name": "Nueva"}
    issue |= {"titles": 1000, "price": Decimal(5)}
    call = {"underlying": office.share, "strike": Decimal(100), "ratio": Decimal(1), "expires_on": THURSDAY}
    placed = [
        Placement.objects.get(id=do(offerings.file_offering, alfa, **issue, **terms))
        for terms in ({"symbol": "NUEVA A", "kind": "equity"}, {"symbol": "ACME C", "kind": "warrant", **call})
    ]
    for placement in placed:
        do(offerings.answer_filing, operator, placement=placement, is_accepted=True)
        placement.refresh_from_db()
    lent = {"security": office.share, "titles": 10, "premium": Decimal(0), "due_on": THURSDAY}
    days = {"first": MONDAY, "last": clock.today()}
    later = MONDAY.replace(day=19)
    return {
        "venue_id": office.venue.id,
        "listing_id": book.id,
        "organisation_id": alfa.organisation_id,
        "order_id": office.place(alfa, "buy", 100, "99").id,
        "number": 1,
        "day": MONDAY,
        "extension": "csv",
        "for certificate": {"extension": "json"},
        "account_id": office.account(alfa, "Canario").id,
        "reservation_id": do(accounts.reserve, alfa, account=own, security=office.share, amount=Decimal(1), memo=""),
        "settlement_id": Settlement.objects.get(status="failed", kind="trade").id,
        "loan_id": do(loans.offer, alfa, lender=own, borrower=office.account(out), **lent),
        "cross_id": do(specials.file_registration, alfa, reference="153/1", **price),
        "block_id": do(specials.file_block, alfa, side="buy", counterpart=out.organisation, **price),
        "certificate_id": do(certificates.issue_certificate, operator, listing=book, requester="Auditor", **days),
        "call_id": do(
            calls.announce_auction, operator, listing=book, starts_at=at(THURSDAY, 10), minutes=5, reason="Precio"
        ),
        "trade_id": trade.id,
        "review_id": do(
            reviews.request_review, alfa, trade=trade, basis="agreement", reason="Error", clients_told=True
        ),
        "action_id": office.announce("subscription", later, old=2, new=1, amount="50", last_day=later).id,
        "placement_id": placed[0].id,
        "security_id": placed[1].security_id,
        "suspension_id": do(suspensions.suspend, operator, scope="session", venue=office.second, reason="Prueba"),
    }
