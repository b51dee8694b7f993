"""The rule alone. Nothing here connects to anything."""

from ipaddress import ip_network

import pytest

from apps.core.destinations import check_url, may_connect
from tests.market import refused

LISTED = [ip_network("10.20.0.0/16")]
NOT_PUBLIC = """
    127.0.0.1 0.0.0.0 10.0.0.1 172.16.0.1 192.168.1.1 169.254.0.1 100.64.0.1 192.0.0.9 198.18.0.1 224.0.0.1 240.0.0.1
    255.255.255.255 :: ::1 fe80::1 fd00::1 ff02::1 fec0::1 ::ffff:127.0.0.1 ::127.0.0.1 64:ff9b::a00:1 2002:a00:1::
    2001::1 2001:db8::1
"""


@pytest.mark.parametrize("address", NOT_PUBLIC.split())
def test_an_address_that_is_not_public_is_refused(address):
    assert not may_connect(address, is_encrypted=True, listed=LISTED)


@pytest.mark.parametrize("address", ["93.184.215.14", "2606:2800:21f:cb07::1", "::ffff:93.184.215.14"])
def test_a_public_address_needs_https(address):
    assert [may_connect(address, is_encrypted=one, listed=LISTED) for one in (True, False)] == [True, False]


def test_a_listed_network_needs_neither():
    assert may_connect("10.20.3.4", is_encrypted=False, listed=LISTED)
    assert may_connect("::ffff:10.20.3.4", is_encrypted=False, listed=LISTED)


@pytest.mark.parametrize(
    ("url", "code"),
    [
        ("http://example.com/", "destination_refused"),
        ("https://127.0.0.1/", "destination_refused"),
        ("https://[::1]:8443/", "destination_refused"),
        ("https://user:word@example.com/", "url_has_password"),
        *((url, "url_invalid") for url in ("example.com", "ftp://example.com/", "https://", "https://a b/")),
        *((url, "url_invalid") for url in ("https://a:99999/", "https://[x/", "https://a\\@b/", "https://a/#b")),
    ],
)
def test_what_the_text_alone_rules_out_is_refused_at_once(url, code):
    with refused(code):
        check_url(url, [])
