"""Scopes of API tokens, the bounds of the sign-in rules, which addresses count as one, and allow-lists."""

from collections.abc import Collection
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_interface, ip_network
from typing import TypedDict

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


class Bounds(TypedDict):
    min_value: int
    max_value: int


PASSWORD_DAYS = Bounds(min_value=0, max_value=730)
IDLE_MINUTES_ALLOWED = Bounds(min_value=5, max_value=720)
MOST_NETWORKS = 100

# The part of the API that each app's routes belong to.
AREA_OF = {
    **dict.fromkeys(("convocatorias", "bids", "awards", "books", "dealing", "clients", "rates", "notes"), "auctions"),
    **dict.fromkeys(("exchange", "routing", "orders", "allocations", "otc"), "markets"),
    **dict.fromkeys(("custody", "clearing", "placements", "servicing", "treasury"), "custody"),
    **dict.fromkeys(("participants", "notifications", "events", "fix"), "account"),
    "admission": "account",
    "depository": "custody",
    "direct": "auctions",
    "portfolio": "custody",
    "vectors": "auctions",
    "operations": "status",
}
SCOPES = [
    *(f"{area}:{level}" for area in ("auctions", "markets", "custody", "account") for level in ("read", "write")),
    "status:read",
]


def covers(held: Collection[str], wanted: str) -> bool:
    """Says whether the scopes that are held allow this one. Whoever may write may read."""
    return wanted in held or wanted.replace(":read", ":write") in held


def network_of(address: str) -> str:
    """Returns an IPv4 address, or the /64 of an IPv6 one, within which a machine picks any address that it likes."""
    return _block_of(address, ipv6_prefix=64)


def site_of(address: str) -> str:
    """Returns an IPv4 address, or the /48 of an IPv6 one, which is what a provider may give a single customer."""
    return _block_of(address, ipv6_prefix=48)


def _block_of(address: str, *, ipv6_prefix: int) -> str:
    try:
        parsed = ip_address(address)
    except ValueError:
        # A proxy may pass on any text.
        return "unknown"
    if isinstance(parsed, IPv4Address):
        return str(parsed)
    if parsed.ipv4_mapped:
        return str(parsed.ipv4_mapped)
    return str(ip_network((parsed.packed, ipv6_prefix), strict=False))


def read_networks(texts: Collection[str]) -> list[str]:
    """Returns an allow-list in its usual spelling, with no repeats. A lone address is a network of one."""
    if len(texts) > MOST_NETWORKS:
        raise Refusal("too_many_networks", _("List at most 100 networks."), attr="networks")
    return list(dict.fromkeys(_read_network(text.strip()) for text in texts))


def _read_network(text: str) -> str:
    message = _("“%(text)s” is no address or network. Write it like 203.0.113.7, 203.0.113.0/24 or 2001:db8::/48.")
    invalid = Refusal("network_invalid", message, attr="networks", text=text[:60])
    try:
        typed = ip_interface(text)
    except ValueError:
        raise invalid from None
    if "%" in text or (isinstance(typed.ip, IPv6Address) and typed.ip.ipv4_mapped):
        raise invalid
    if typed.ip != typed.network.network_address:
        # A slip in the prefix would otherwise let in far more than was meant.
        message = _("%(text)s is not the start of its network. Write %(network)s, or the address alone.")
        raise Refusal("network_invalid", message, attr="networks", text=text, network=typed.network)
    return str(typed.network)


def is_listed(address: str, networks: tuple[str, ...]) -> bool:
    try:
        parsed = ip_address(address)
    except ValueError:
        return False
    if isinstance(parsed, IPv6Address) and parsed.ipv4_mapped:
        parsed = parsed.ipv4_mapped
    return any(parsed in network for network in _parse_networks(networks))


@lru_cache(maxsize=2048)
def _parse_networks(networks: tuple[str, ...]) -> list[IPv4Network | IPv6Network]:
    return [ip_network(network) for network in networks]
