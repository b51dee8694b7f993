"""A brokerage in which every route has something to show, and who may reach each."""

from decimal import Decimal

from apps.allocations.models import Package
from apps.allocations.services import groups, offers, packages
from apps.fix.services import sessions
from apps.orders import documents
from apps.orders.models import Order
from apps.orders.services import agreements, algorithms, clients, settings
from apps.participants.models import Organisation
from tests.access.audiences import (
    BROKERAGES,
    COMPLIANCE,
    DEALER,
    FIRM_WIDE,
    GIVERS,
    IN_THE_CONTRACT,
    OFFICE,
    OPERATOR,
    RIVALS,
    SUPERVISORS,
    by_name,
    each_firms,
)
from tests.brokerage.house import House
from tests.market import MONDAY

# One contract of `client`, whose adviser is `adviser`, with an order of each kind.
_BROKERAGE = [
    (BROKERAGES, "contracts instructions instruction-log brokerage-stream api:instructions api:instruction-log"),
    (BROKERAGES, "api:contracts api:brokerage-clients api:client-fills api:offers api:global-orders"),
    (each_firms("client"), "portal"),
    (IN_THE_CONTRACT, "contract client-fills confirmation monthly-statement instruction routing"),
    (IN_THE_CONTRACT, "api:contract api:contract-positions api:people api:brokerage-client api:confirmation"),
    (IN_THE_CONTRACT, "api:monthly-statement api:instruction api:order-events api:routing api:algorithm"),
    (IN_THE_CONTRACT, "contract-stream declaration agreement monthly-movements offer-letter"),
    (IN_THE_CONTRACT, "api:declaration api:agreements api:agreement api:monthly-movements api:offer-letter"),
    (BROKERAGES, "execution-policy api:execution-policy"),
    (BROKERAGES - each_firms(*OFFICE, *COMPLIANCE), "price-band"),
    (OFFICE, "new-agreement withdraw-agreement"),
    (GIVERS, "instruct amend-instruction cancel-instruction direct-split answer-offer"),
    (GIVERS, "api:amend-instruction api:cancel-instruction api:direct-split api:answer-offer"),
    (DEALER, "work algorithm steer end-global-order close-package api:slice api:end-global-order api:close-package"),
    (FIRM_WIDE, "package-report api:package-report package-rows api:package-rows api:slices"),
    (FIRM_WIDE | each_firms("adviser") - RIVALS, "package api:package"),
    (DEALER | each_firms("adviser") - RIVALS, "new-offer api:new-offer"),
    (COMPLIANCE, "sign-package api:sign-package"),
    (OFFICE, "edit-contract new-person person edit-client new-contract api:person"),
    (each_firms("back_office"), "new-client import-clients api:import-clients"),
    (each_firms("dealer"), "new-global-order new-package"),
    (each_firms("compliance"), "deadlines api:deadlines"),
    (each_firms(*FIRM_WIDE), "blotter best-execution best-execution-pdf api:blotter api:best-execution"),
    (each_firms(*FIRM_WIDE), "api:best-execution-pdf"),
    (each_firms(*FIRM_WIDE, "adviser"), "global-orders packages api:packages"),
    (each_firms(*OFFICE, *COMPLIANCE), "brokerage edit-brokerage new-udi classify"),
    (each_firms(*OFFICE, *COMPLIANCE), "api:brokerage api:udis api:classifications"),
    (each_firms(*FIRM_WIDE) | SUPERVISORS | {"trader"}, "weights api:weights api:route-statistics"),
    (OPERATOR, "upload-statistics"),
    # The client's FIX session.
    (each_firms(*DEALER, *OFFICE) | OPERATOR | {"trader"}, "fix-sessions api:fix-sessions"),
    (each_firms(*OFFICE) | OPERATOR, "new-fix-session"),
    (OFFICE, "fix-session edit-fix-session fix-password new-fix-password fix-step"),
    (OFFICE, "api:fix-session api:fix-messages api:fix-password api:fix-reset"),
]
BROKERAGE = by_name(_BROKERAGE)


def a_brokerage(market):
    """Returns the values for the routes' arguments."""
    house = House(market)
    roles = {"dealer": "trader", **{name: name for name in IN_THE_CONTRACT - {"dealer"}}}
    rival = Organisation.objects.create(code="OTRA", name="Otra Ficticia", roles=[*{*roles.values()} - {"client"}])
    for name, role in roles.items():
        house.hire(f"rival_{name}", role, rival)
    house.contract("B1", user=house.hire("other_client", "client"), adviser=house.hire("other_adviser", "adviser"))
    clients.save_client(by=house.office, client=house.a1.client, name="Canario", kind="fund_manager")
    settings.classify_security(by=house.office, security=house.share, liquidity="low")
    signed = documents.declaration(house.a1).content
    house.rest("sell", 50_000, "100")
    bought = house.do(
        packages.execute_package,
        house.dealer,
        security=house.share,
        side="buy",
        qty=500,
        price=Decimal(100),
        reason="-",
    )
    house.run()
    whole = house.do(groups.group_orders, house.dealer, orders=[house.at_desk("A1", "buy", 100).pk], is_directed=True)
    house.slice(Order.objects.get(pk=whole), 100)
    order = house.at_desk("A1", "buy", 7654)
    house.do(algorithms.start_algorithm, house.dealer, order=order, method="twap")
    offered = {"package": Package.objects.get(pk=bought), "contract": house.a1, "qty": 10, "reason": "-"}
    house.run()
    return {
        "contract_id": house.a1.id,
        "client_id": house.a1.client_id,
        "person_id": house.a1.people.get().id,
        "agreement_id": agreements.add_agreement(
            by=house.office, contract=house.a1, title="Canario", content=signed
        ).id,
        "instruction_id": order.pk,
        "slice_id": order.slices.get().id,
        "offer_id": house.do(offers.make_offer, house.adviser, **offered),
        "order_id": bought,
        "session_id": sessions.create_session(by=house.office, user=house.client, sender="Canario")[0].id,
        "for end-global-order": {"order_id": whole},
        "for direct-split": {"order_id": whole},
        "day": MONDAY,
        "extension": "csv",
    }
