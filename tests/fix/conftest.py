import pytest

from apps.fix.services import sessions
from tests.brokerage.conftest import house, new_house  # noqa: F401
from tests.exchange.floor import Floor
from tests.fix.peer import Direct


def open_session(floor, sender="ALFA1", user=None, **settings):
    by = floor.market.operator
    return sessions.create_session(
        by=by, user=user or floor.market.trader, venue=floor.venue, sender=sender, **settings
    )


@pytest.fixture
def floor(market):
    floor = Floor(market)
    floor.at(10)
    return floor


@pytest.fixture
def alfa(floor):
    """A member's session, logged on."""
    (peer := Direct(*open_session(floor))).connect()
    return peer
