"""Who may reach each route, in the scenes that the tests beside this file set.

A route with a file name has an entry for each file. The walk sends empty bodies, so whoever may see a thing gets as far
as that mistake in an API route that acts on it. The tests of each service show who is then forbidden.
"""

from tests.market import FIRMS

USERS = {name for people in FIRMS.values() for name in people}
ANYONE = USERS | {"anonymous"}
NOBODY = set()
OPERATOR = {"operator"}
DESK = {"operator", "desk", "desk2"}
OVERSEERS = DESK | {"auditor"}
PARTIES = {"issuer", "coordinator"}
ALL_PARTIES = PARTIES | {"other_issuer", "other_coordinator"}
MEMBERS = {"alfa", "beta", "lead_bidder"}
INVITED = MEMBERS | {"investor"}
IN_THE_AUCTION = OVERSEERS | PARTIES | INVITED
# The auditor only once the auction is over.
BOOK = PARTIES | {"auditor"}
ALFAS_BID = BOOK | {"alfa", "desk"}
SETTLEMENT = {"coordinator", "auditor"}
ALFAS_FIRM = {"alfa", "trader"}
TRADERS = {"trader", "other_trader"}
SUPERVISORS = {"operator", "auditor"}
OUTS_FIRM = {"outsider", "other_trader"}
HOLDERS = ALL_PARTIES | INVITED | OUTS_FIRM | TRADERS | {"back_office"}
# A brokerage, and a rival with a user of each role.
DEALER, OFFICE, COMPLIANCE = {"dealer"}, {"back_office"}, {"compliance"}
FIRM_WIDE = DEALER | OFFICE | COMPLIANCE
GIVERS = DEALER | {"adviser", "client"}
IN_THE_CONTRACT = FIRM_WIDE | GIVERS
RIVALS = {f"rival_{name}" for name in IN_THE_CONTRACT}
BROKERAGES = IN_THE_CONTRACT | RIVALS | {"other_adviser", "other_client"}


def each_firms(*names):
    return {user for user in BROKERAGES if user.removeprefix("rival_").removeprefix("other_") in names}


FILES = {
    "convocatoria.pdf": IN_THE_AUCTION,
    "form.xlsx": IN_THE_AUCTION,
    "book.csv": BOOK | INVITED,
    "book.xlsx": BOOK | INVITED,
    "book.pdf": BOOK,
    "letter.pdf": {"alfa", "beta"},
    "result-notice.pdf": IN_THE_AUCTION,
    "placement-notice.pdf": IN_THE_AUCTION,
    "settlement.csv": SETTLEMENT,
    "record.json": BOOK | INVITED,
}

# One auction of ACME's, in which alfa bids through the desk.
_PRIMARY = [
    (ANYONE, "health sign-in sign-out language forgot-password public public-auction public-file verify public-key"),
    (ANYONE, "api:schema api:docs open-link second-step"),
    (SUPERVISORS, "status api:status api:metrics api:access-policy"),
    (OPERATOR, "access-policy second-approver api:second-approver"),
    ({"issuer"}, "api:proposals"),
    (NOBODY, "setup choose-password access-link demo-role demo-rehearsal"),
    (USERS, "home board-stream auctions calendar references notices account password two-step"),
    (USERS, "api:me api:credit api:tokens api:organisations api:credit-lines api:notices api:auctions api:programmes"),
    (USERS, "api:calendar api:references api:history"),
    ({"alfa"}, "notice revoke-token api:notice api:token"),
    (OPERATOR, "new-organisation edit-organisation invite credit-line user reset-access api:reset-access"),
    (OVERSEERS, "organisations"),
    (OVERSEERS | ALFAS_FIRM, "organisation api:users api:user"),
    (OVERSEERS | ALL_PARTIES | ALFAS_FIRM, "api:organisation api:credit-line"),
    ({"auditor"}, "audit api:audit"),
    (OVERSEERS | ALL_PARTIES, "programmes"),
    (OVERSEERS | PARTIES, "api:programme api:syndicate"),
    ({"operator", "issuer", "other_issuer"}, "new-programme"),
    ({"operator", "issuer"}, "edit-programme syndicate"),
    (ALL_PARTIES, "new-auction"),
    (ALL_PARTIES | INVITED | {"outsider"}, "history"),
    (INVITED | {"outsider"}, "api:hit-rate"),
    (IN_THE_AUCTION, "auction stream terms progress result"),
    (IN_THE_AUCTION, "api:auction api:participants api:timeline api:outages api:result api:checklist"),
    (PARTIES, "edit-auction link delete-auction outage cutoff strike"),
    (PARTIES, "api:link api:resolve api:strike api:preview api:decision"),
    ({"issuer"}, "publish api:publish"),
    # Both are told that nothing is due yet. Only the issuer can publish the notice.
    (PARTIES, "duty api:duty"),
    ({"coordinator"}, "top-up api:top-up"),
    (DESK, "upload-references api:upload-references"),
    (DESK, "desk-index desk reissue api:reissue api:desk-bids"),
    (INVITED, "bid api:operation-code"),
    (INVITED | DESK, "api:sheet"),
    (INVITED | DESK | BOOK, "api:bids"),
    (INVITED | BOOK, "api:awards api:record"),
    (BOOK, "book"),
    (ALFAS_BID, "receipt evidence api:bid api:receipt api:evidence"),
    (MEMBERS, "clients api:clients"),
    (SETTLEMENT, "settlement api:settlement"),
]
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
    (SUPERVISORS, "supervision certificates certificate api:flags api:certificates api:certificate"),
    (OPERATOR, "lift certify suspend-instrument call-auction void-auction listing-limits suspend-session"),
    (OPERATOR, "special-hours venue-limits suspend-member pace member-orders purge-all purge-one review-period"),
    (OPERATOR, "api:lift api:call-auction api:void-auction api:pace api:member-orders api:purge api:review-period"),
    (HOLDERS | SUPERVISORS, "positions custody-stream settlements settlement-sheet loans placements placement"),
    (HOLDERS | SUPERVISORS, "corporate-actions corporate-action warrants api:securities api:positions api:accounts"),
    (HOLDERS | SUPERVISORS, "api:settlements api:settlement-sheet api:loans api:borrowers api:placements"),
    (HOLDERS | SUPERVISORS, "api:placement api:payments api:corporate-actions api:corporate-action api:warrants"),
    (HOLDERS | SUPERVISORS, "api:exercise"),
    (HOLDERS | OPERATOR, "new-account new-loan subscribe exercise api:subscribe"),
    (ALFAS_FIRM | SUPERVISORS, "custody-account statement api:statement api:entries api:reservations"),
    (ALFAS_FIRM | OPERATOR, "transfer reserve release api:transfer api:release"),
    (OPERATOR, "deposit withdraw give-up answer-placement api:deposit api:withdraw api:give-up api:answer-placement"),
    (ALFAS_FIRM | OUTS_FIRM | OPERATOR, "answer-loan"),
    (ALFAS_FIRM | OUTS_FIRM | SUPERVISORS, "api:answer-loan api:return-loan"),
    ({"trader"}, "over-allot stabilisation api:over-allot api:stabilisation"),
    ({"operator", "issuer", "other_issuer"}, "new-corporate-action api:withdraw-action"),
    ({"operator", "issuer"}, "withdraw-action"),
]


# One contract of `client`, whose adviser is `adviser`, with an order of each kind.
_BROKERAGE = [
    (BROKERAGES, "contracts instructions instruction-log brokerage-stream api:instructions api:instruction-log"),
    (BROKERAGES, "api:contracts api:brokerage-clients api:client-fills api:offers api:global-orders"),
    (each_firms("client"), "portal"),
    (IN_THE_CONTRACT, "contract client-fills confirmation monthly-statement instruction routing"),
    (IN_THE_CONTRACT, "api:contract api:contract-positions api:people api:brokerage-client api:confirmation"),
    (IN_THE_CONTRACT, "api:monthly-statement api:instruction api:order-events api:routing api:algorithm"),
    (GIVERS, "instruct amend-instruction cancel-instruction direct-split answer-offer"),
    (GIVERS, "api:amend-instruction api:cancel-instruction api:direct-split api:answer-offer"),
    (DEALER, "work algorithm steer end-global-order close-package api:slice api:end-global-order api:close-package"),
    (FIRM_WIDE, "package-report api:package-report api:slices"),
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
    (OFFICE, "fix-session edit-fix-session fix-password fix-step"),
    (OFFICE, "api:fix-session api:fix-messages api:fix-password api:fix-reset"),
]


def by_name(audiences):
    return {name: audience for audience, names in audiences for name in names.split()}


SECONDARY, PRIMARY, BROKERAGE = by_name(_SECONDARY), by_name(_PRIMARY), by_name(_BROKERAGE)
PRIMARY |= {f"file {file}": audience for file, audience in FILES.items()}
# The API serves files through the same function, so the slow PDFs that hold no bid are left out there.
PRIMARY |= {f"api:file {file}": who for file, who in FILES.items() if not ("pdf" in file and who == IN_THE_AUCTION)}
