"""Who may reach each route, in the scenes of `auction`, `exchange` and `brokerage` beside this file.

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


def by_name(audiences):
    return {name: audience for audience, names in audiences for name in names.split()}
