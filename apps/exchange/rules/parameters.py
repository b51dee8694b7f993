"""How a venue's parameters combine with an instrument's."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import asdict

from apps.exchange.engine.parameters import Rules

# On a venue each member must be enabled to sell short, which a bare replay does not ask for.
_VENUE = {"short_sales": "enabled"}
# What the form offers a new venue.
USUAL_PARAMETERS = {"midpoint_session_qty": 10_000_000}
_BY_KIND = {"cebur": {"tick": "0.0001", "small_tick": "0.0001"}}


def rules_of(venue: Mapping[str, Any], kind: str = "", listing: Mapping[str, Any] | None = None) -> Rules:
    return Rules({**_VENUE, **venue, **_BY_KIND.get(kind, {}), **(listing or {})})


def spelt_out(rules: Rules) -> dict[str, Any]:
    """The journal gets every parameter, so that a later change of a default cannot change a replay."""
    return asdict(rules.given)
