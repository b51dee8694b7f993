import pytest

from tests.access.people import PASSWORD
from tests.dealing.firm import head_of


def with_password(user):
    user.set_password(PASSWORD)
    user.save()
    return user


@pytest.fixture
def head(market):
    """ALFA's administrator, who also enters and releases."""
    with_password(market.alfa)
    return with_password(head_of(market.alfa))
