from ipaddress import ip_network

import pytest

from apps.admission import fetching
from tests.access.people import PASSWORD
from tests.admission.provider import running_bank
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


@pytest.fixture
def bank(settings, monkeypatch):
    settings.OUTBOUND_NETWORKS = [ip_network("127.0.0.1/32")]
    # The provider's own switch, to serve without TLS.
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    # A busy machine must not pass for a provider that is down.
    monkeypatch.setattr(fetching, "ANSWER_WITHIN", 60)
    with running_bank() as found:
        yield found
