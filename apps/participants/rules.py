"""Scopes of API tokens, the bounds of the sign-in rules, and which addresses count as one."""

from collections.abc import Collection
from ipaddress import IPv4Address, ip_address, ip_network
from typing import TypedDict


class Bounds(TypedDict):
    min_value: int
    max_value: int


PASSWORD_DAYS = Bounds(min_value=0, max_value=730)
IDLE_MINUTES_ALLOWED = Bounds(min_value=5, max_value=720)

# The part of the API that each app's routes belong to.
AREA_OF = {
    **dict.fromkeys(("convocatorias", "bids", "awards", "books", "dealing", "clients", "rates", "notes"), "auctions"),
    **dict.fromkeys(("exchange", "routing", "orders", "allocations", "otc"), "markets"),
    **dict.fromkeys(("custody", "clearing", "placements", "servicing", "treasury"), "custody"),
    **dict.fromkeys(("participants", "notifications", "events", "fix"), "account"),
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
