"""ALFA's award at the depository and its file of instructions, and who may reach each route."""

from apps.depository.services import depositors, dispatches
from tests.access.audiences import ALFAS_FIRM, HOLDERS, OPERATOR, SUPERVISORS, by_name
from tests.custody.office import Office
from tests.depository.depository import place, register
from tests.market import key

ALFAS_ACCOUNT, ALFAS_BIC = "CANARIO-7654", "JILGMXMM"
DEPOSITORY = by_name(
    [
        (HOLDERS | SUPERVISORS, "depository api:depository api:depository-files api:depositors"),
        (HOLDERS | SUPERVISORS, "depository-statement api:depository-statement"),
        (HOLDERS, "make-dispatch"),
        (ALFAS_FIRM | SUPERVISORS, "depository-file api:depository-file"),
        (HOLDERS | OPERATOR, "depository-confirm api:depository-confirm api:depository-preview"),
        (SUPERVISORS, "depositors"),
        (OPERATOR, "depositor api:depositor"),
    ]
)


def an_instruction(market):
    """Returns the values for the routes' arguments."""
    office = Office(market)
    register(market, market.issuer, market.beta)
    alfa = market.alfa.organisation
    depositors.set_depositor(
        by=market.operator, organisation=alfa, is_outside=True, account=ALFAS_ACCOUNT, bic=ALFAS_BIC
    )
    place(office)
    dispatch_id = dispatches.make_dispatch(by=market.alfa, key=key())
    return {"dispatch_id": dispatch_id, "extension": "txt", "organisation_id": alfa.id}
