import pytest

from apps.participants.services import users
from tests.access.people import PASSWORD


@pytest.fixture
def alfa(market):
    """A bidder with a password, who has yet to enrol a phone."""
    users.change_password(user=market.alfa, password=PASSWORD)
    return market.alfa
