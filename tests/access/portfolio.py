"""ALFA's client holds a note that a vector has priced, and who may reach each route."""

from apps.vectors.models import Vector
from apps.vectors.services import upload_vector
from tests.access.audiences import DESK, HOLDERS, OVERSEERS, by_name
from tests.custody.office import Office
from tests.custody.test_cebur import NOTE, award
from tests.market import THURSDAY, WEDNESDAY, M, draft

_OWNERS = HOLDERS | {"client", "adviser", "compliance"}
_OWN = "portfolio portfolio-file cash-calendar cash-calendar-file"
PORTFOLIO = by_name(
    [
        (_OWNERS, f"{_OWN} {' '.join(f'api:{name}' for name in _OWN.split())} api:portfolio-totals"),
        (OVERSEERS, "vectors vector api:vectors api:vector"),
        (DESK, "upload-vector api:upload-vector api:preview-vector"),
    ]
)


def a_portfolio(market):
    """Returns the values for the routes' arguments."""
    office = Office(market)
    for user in (market.alfa, market.beta):
        office.give(user, 100 * M)
    award(market, (market.alfa, draft(76_543_200, client="Canario")), (market.beta, draft(23_456_800)), days=56)
    office.go(WEDNESDAY)
    office.go(THURSDAY)
    upload_vector(by=market.desk, sheet=f"Fecha,Ticker,Precio limpio\n{THURSDAY},{NOTE},99.99".encode())
    account = office.account(market.alfa, "Canario")
    return {"extension": "csv", "vector_id": Vector.objects.get().id, "account_id": account.id}
