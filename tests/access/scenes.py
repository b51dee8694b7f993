"""Three markets in which every route has something to show. Each returns the values for the routes' arguments."""

from decimal import Decimal

from apps.allocations.models import Package
from apps.allocations.services import groups, offers, packages
from apps.bids.services import desk
from apps.bids.services.intake import Origin
from apps.clearing.services import reviews
from apps.core import clock
from apps.core.downloads import File
from apps.custody.models import Settlement
from apps.custody.services import accounts, loans
from apps.exchange.services import certificates, specials, suspensions
from apps.fix.services import sessions
from apps.orders.models import Order
from apps.orders.services import algorithms, clients
from apps.participants.models import Organisation
from apps.placements.models import Placement
from apps.placements.services import offerings
from tests.access.audiences import IN_THE_CONTRACT
from tests.brokerage.house import House
from tests.custody.office import Office
from tests.market import MONDAY, THURSDAY, TUESDAY, M, draft, key


def an_auction(market):
    auction, alfa = market.open(), market.alfa
    code = market.code(alfa, auction)
    receipt = desk.key_in(
        by=market.desk,
        auction=auction,
        organisation_id=alfa.organisation_id,
        code=code,
        drafts=[draft(12_345_600, "6.83", client="Canario")],
        origin=Origin("email", "Tesorería"),
        evidence=File("form.txt", b"Canario"),
        key=key(),
    )
    market.bid(market.beta, auction, draft(70 * M, "6.50"), draft(70 * M, "7.10"))
    market.api(alfa)
    return {
        "auction": auction,
        "operation_code": code,
        "auction_id": auction.id,
        "folio": 1,
        "receipt_id": receipt["receipt"],
        "extension": "json",
        "name": "result_notice",
        "organisation_id": alfa.organisation_id,
        "user_id": alfa.id,
        "programme_id": market.programme.id,
        "notice_id": alfa.notices.earliest("id").id,
        "token_id": alfa.tokens.get().id,
        "token": "expired",
        "for public-file": {"name": "convocatoria"},
    }


def an_exchange(market):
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
        Placement.objects.get(id=do(offerings.file, alfa, **issue, **terms))
        for terms in ({"symbol": "NUEVA A", "kind": "equity"}, {"symbol": "ACME C", "kind": "warrant", **call})
    ]
    for placement in placed:
        do(offerings.answer, operator, placement=placement, is_accepted=True)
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
        "cross_id": do(specials.registration, alfa, reference="153/1", **price),
        "block_id": do(specials.block, alfa, side="buy", counterpart=out.organisation, **price),
        "certificate_id": do(certificates.issue, operator, listing=book, requester="Auditor", **days),
        "trade_id": trade.id,
        "review_id": do(reviews.request, alfa, trade=trade, basis="agreement", reason="Error", clients_told=True),
        "action_id": office.announce("subscription", later, old=2, new=1, amount="50", last_day=later).id,
        "placement_id": placed[0].id,
        "security_id": placed[1].security_id,
        "suspension_id": do(suspensions.suspend, operator, scope="session", venue=office.second, reason="Prueba"),
    }


def a_brokerage(market):
    house = House(market)
    roles = {"dealer": "trader", **{name: name for name in IN_THE_CONTRACT - {"dealer"}}}
    rival = Organisation.objects.create(code="OTRA", name="Otra Ficticia", roles=[*{*roles.values()} - {"client"}])
    for name, role in roles.items():
        house.hire(f"rival_{name}", role, rival)
    house.contract("B1", user=house.hire("other_client", "client"), adviser=house.hire("other_adviser", "adviser"))
    clients.save_client(by=house.office, client=house.a1.client, name="Canario", kind="fund_manager")
    house.rest("sell", 50_000, "100")
    bought = house.do(
        packages.execute, house.dealer, security=house.share, side="buy", qty=500, price=Decimal(100), reason="-"
    )
    house.run()
    whole = house.do(groups.group, house.dealer, orders=[house.at_desk("A1", "buy", 100).pk], is_directed=True)
    house.slice(Order.objects.get(pk=whole), 100)
    order = house.at_desk("A1", "buy", 7654)
    house.do(algorithms.start, house.dealer, order=order, method="twap")
    offered = {"package": Package.objects.get(pk=bought), "contract": house.a1, "qty": 10, "reason": "-"}
    house.run()
    return {
        "contract_id": house.a1.id,
        "client_id": house.a1.client_id,
        "person_id": house.a1.people.get().id,
        "instruction_id": order.pk,
        "slice_id": order.slices.get().id,
        "offer_id": house.do(offers.offer, house.adviser, **offered),
        "order_id": bought,
        "session_id": sessions.create(by=house.office, user=house.client, sender="Canario")[0].id,
        "for end-global-order": {"order_id": whole},
        "for direct-split": {"order_id": whole},
        "day": MONDAY,
        "extension": "csv",
    }
