"""Where the server may connect on a firm's word: a public address by HTTPS, or a network that the operator lists."""

import socket
from collections.abc import Collection
from ipaddress import IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

Network = IPv4Network | IPv6Network
# The only IPv6 block that is handed out to the public. The rest hold ways to wrap an IPv4 address, among others.
_GLOBAL_UNICAST = ip_network("2000::/3")
# Python's own lists take some of these for public.
_NOT_PUBLIC = [ip_network(block) for block in ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")]


def may_connect(address: str, *, is_encrypted: bool, listed: Collection[Network]) -> bool:
    """Judges the very address that a connection is about to be made to, since a name can resolve to any."""
    parsed = ip_address(address)
    if isinstance(parsed, IPv6Address) and parsed.ipv4_mapped:
        parsed = parsed.ipv4_mapped
    if any(parsed in network for network in listed):
        return True
    if parsed.version == 6 and parsed not in _GLOBAL_UNICAST:
        return False
    is_public = parsed.is_global and not parsed.is_multicast and not any(parsed in block for block in _NOT_PUBLIC)
    return is_encrypted and is_public


class RefusedAddress(OSError):
    pass


def open_socket(target: Any, *, is_encrypted: bool, listed: Collection[Network]) -> socket.socket:
    """Makes the socket for one result of `getaddrinfo`, if it may be connected to. It is aiohttp's socket factory."""
    family, kind, protocol, _name, address = target
    if not may_connect(address[0], is_encrypted=is_encrypted, listed=listed):
        raise RefusedAddress
    return socket.socket(family, kind, protocol)


def check_url(url: str, listed: Collection[Network], attr: str = "url") -> None:
    """Refuses what can be told from the text alone. A name is judged only once it is connected to."""
    invalid = Refusal("url_invalid", _("Write a whole address, like https://example.com/events."), attr=attr)
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError:
        raise invalid from None
    is_plain_text = url.isascii() and url.isprintable() and not set(url) & set(" \\")
    if not (is_plain_text and host and port != 0 and parts.scheme in ("http", "https")) or parts.fragment:
        raise invalid
    if "@" in parts.netloc:
        raise Refusal("url_has_password", _("Leave the user name and the password out of the address."), attr=attr)
    try:
        is_allowed = may_connect(host, is_encrypted=parts.scheme == "https", listed=listed)
    except ValueError:
        is_allowed = parts.scheme == "https" or bool(listed)
    if not is_allowed:
        message = _("Use a public HTTPS address, or ask the operator to allow this network.")
        raise Refusal("destination_refused", message, attr=attr)
