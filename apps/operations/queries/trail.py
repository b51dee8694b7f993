"""An audit entry in the reader's words. It is here because only this app may know every other's."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from msgspec.structs import asdict

from apps.admission.wording import PROVIDER_STATES
from apps.bids.models import Channel
from apps.clearing.models import ActionKind, ActionState, Basis, ReviewState
from apps.convocatorias.models import Happening
from apps.core import figures
from apps.core.audit import Action
from apps.core.models import AuditEntry
from apps.custody.models import Kind, Movement
from apps.exchange.engine.parameters import Parameters
from apps.exchange.forms.setup import VenueForm
from apps.exchange.models import SpecialKind
from apps.exchange.wording import LIMITS
from apps.orders.models import ClientKind, Liquidity, Policy
from apps.participants.forms import SCOPE_LABELS
from apps.participants.models import Permission, Role
from apps.placements.models import State as PlacementState
from apps.rates.queries.series import name_series

Words = Mapping[str, Any]

_LABELS: Words = {
    **LIMITS,
    "accepted": pgettext_lazy("audit", "Accepted"),
    "account": _("Account"),
    "active": _("Active"),
    "added": _("Members added"),
    "address": pgettext_lazy("audit", "IP address"),
    "agreement": pgettext_lazy("audit", "Document number"),
    "amount": _("Amount"),
    "authorised": _("Authorised amount"),
    "band_pct": _("Price band (% from the last price), or 0 for none"),
    "base": _("Base price"),
    "basis": _("Reason"),
    "business_day": _("Business day"),
    "buy_protection_pct": _("Protection of a purchase (%)"),
    "cancels_on_disconnect": _("Cancel its working orders whenever the connection ends"),
    "cash": _("Cash"),
    "channel": _("Channel"),
    "client_id": _("Client ID"),
    "code": _("Short code"),
    "commission": _("Commission (%)"),
    "contracts": _("Contracts"),
    "day": _("Day"),
    "declared_on": _("Declaration for the desk signed on"),
    "divisor": _("Divisor (days)"),
    "email": _("E-mail"),
    "ends": _("In force until"),
    "entry": _("Entry of the register"),
    "fix_session": _("FIX session"),
    "folio": _("Folio"),
    "guidance": _("Version of the guidance"),
    "folios": _("Folios"),
    "grantor": _("Granted by"),
    "id": _("Folio"),
    "identity": _("Identity at the provider"),
    "idle_minutes": _("Idle minutes that end a session"),
    "index": _("Stands for the market's index"),
    "investor": _("Direct investor"),
    "is_active": _("May enter orders"),
    "is_enabled": pgettext_lazy("audit", "Enabled"),
    "is_market_maker": pgettext_lazy("audit", "Market maker"),
    "is_restricted": _("The firm may not hold it overnight"),
    "is_sic": _("Listed in the SIC"),
    "is_weekly": _("Weekly"),
    "isin": "ISIN",
    "issuer_url": _("Issuer URL"),
    "iva_pct": _("IVA (%)"),
    "late": pgettext_lazy("audit", "Late"),
    "less": pgettext_lazy("audit", "Titles taken away"),
    "limit": pgettext_lazy("audit", "Limit"),
    "lines": _("Clients"),
    "liquidity": _("Liquidity"),
    "manager": _("Manager"),
    "may_short": _("May sell short"),
    "members": _("Syndicate"),
    "messages": pgettext_lazy("audit", "Messages a second"),
    "min_qty": _("Minimum per trade"),
    "minutes": _("Length (minutes)"),
    "networks": _("Allowed networks"),
    "next_in": pgettext_lazy("audit", "Next number in"),
    "next_out": pgettext_lazy("audit", "Next number out"),
    "note": _("Reason"),
    "offered": pgettext_lazy("audit", "Titles offered"),
    "order": _("Order"),
    "orders": _("Orders"),
    "organisation": _("Organisation"),
    "outside": pgettext_lazy("audit", "Settles outside"),
    "over_allotted": pgettext_lazy("audit", "Titles over-allotted"),
    "participant": _("Participant"),
    "passkey": _("Passkey"),
    "password_days": _("Days that a password lasts"),
    "percent": _("Part of what is outstanding (%)"),
    "period": _("Period"),
    "permissions": _("Permissions"),
    "person": pgettext_lazy("audit", "Person"),
    "policy": _("Priority at the desk"),
    "price": _("Price"),
    "qty": _("Quantity"),
    "rate": _("Rate"),
    "rates": _("Rates"),
    "reason": _("Reason"),
    "reference": _("Previous close"),
    "released": pgettext_lazy("audit", "Reservation released"),
    "removed": _("Members removed"),
    "requester": _("At the request of"),
    "returned": pgettext_lazy("audit", "Returned on"),
    "role": _("Role"),
    "roles": _("Roles"),
    "scopes": pgettext_lazy("audit", "Scopes"),
    "second_approver": _("Second approver"),
    "security": _("Security"),
    "sell_protection_pct": _("Protection of a sale (%)"),
    "settlement": _("Settlement"),
    "shared_maximum": _("Shared maximum"),
    "short": _("Short sale"),
    "sic_buy_protection_pct": _("Protection of a SIC purchase (%)"),
    "sic_sell_protection_pct": _("Protection of a SIC sale (%)"),
    "sie_id": _("Id at the SIE"),
    "starts_at": pgettext_lazy("audit", "Starts"),
    "starts_on": pgettext_lazy("audit", "Starts"),
    "suspended": _("Suspended"),
    "taxable": _("Bears ISR on its notes"),
    "term_days": _("Term (days)"),
    "ticker": _("Ticker"),
    "titles": _("Titles"),
    "two_step_roles": _("Roles that must sign in with two steps"),
    "udi": _("Pesos a UDI"),
    "until": _("Until"),
    "user": _("User"),
    "valid_until": _("In force until"),
    "venue": _("Venue"),
    # These values say what they are.
    **dict.fromkeys(("event", "kind", "state", "step"), ""),
}
_STEPS: Words = {
    "accepted": pgettext_lazy("audit", "Accepted"),
    "auction": pgettext_lazy("audit", "Auction called"),
    "auction_off": pgettext_lazy("audit", "Auction called off"),
    "changed": pgettext_lazy("audit", "Changed"),
    "created": pgettext_lazy("audit", "Created"),
    "declined": _("Declined"),
    "filed": pgettext_lazy("audit", "Filed"),
    "hours": _("Special hours"),
    "imported": _("Clients imported"),
    "reset": pgettext_lazy("audit", "Numbers reset"),
    "rotated": _("Password changed"),
    "void": _("Declared void"),
    "voided": _("Password ended"),
}
_TWO_STEP: Words = {
    "on": pgettext_lazy("audit", "Turned on"),
    "off": pgettext_lazy("audit", "Turned off"),
    "recovery codes": pgettext_lazy("audit", "Recovery codes replaced"),
    "new phone": pgettext_lazy("audit", "Moved to a new phone"),
    "passkey added": _("Passkey added"),
    "passkey removed": _("Passkey removed"),
}
_LOCK_OUTS: Words = {
    "network": _("Passwords from one network"),
    "browser": _("Passwords from one of the user's browsers"),
    "everywhere": _("Passwords from all networks together"),
    "code": _("Second-step codes"),
    "current password": _("Current password"),
}
_BARS: Words = {"address": _("This network is not allowed"), "provider": _("A password is not enough")}
_CHOICES: Mapping[str, Words] = {
    **{name: dict(Role.choices) for name in ("role", "roles", "two_step_roles")},
    "basis": dict(Basis.choices),
    "channel": dict(Channel.choices),
    "event": dict(Happening.choices),
    "liquidity": dict(Liquidity.choices),
    "permissions": dict(Permission.choices),
    "policy": dict(Policy.choices),
    "scopes": SCOPE_LABELS,
    "step": _STEPS,
}
# What a `kind` or a `state` is one of depends on the action.
_CHOICES_IN: Mapping[tuple[str, str], Words] = {
    (Action.CLIENT_SAVED, "kind"): dict(ClientKind.choices),
    (Action.CORPORATE_ACTION, "kind"): dict(ActionKind.choices),
    (Action.CORPORATE_ACTION, "state"): dict(ActionState.choices),
    (Action.LEDGER_MOVED, "kind"): dict(Movement.choices),
    (Action.LOCKED_OUT, "kind"): _LOCK_OUTS,
    (Action.PLACEMENT_CHANGED, "state"): dict(PlacementState.choices),
    (Action.SESSION_MANAGED, "kind"): dict(Kind.choices),
    (Action.PROVIDER_SET, "state"): PROVIDER_STATES,
    (Action.SECOND_STEP_REFUSED, "kind"): {"passkey": _("Passkey")},
    (Action.SIGNED_IN, "kind"): {"provider": _("Through the firm's provider")},
    (Action.SIGN_IN_BARRED, "kind"): _BARS,
    (Action.SPECIAL_TRADE, "kind"): dict(SpecialKind.choices),
    (Action.TRADE_REVIEW, "state"): dict(ReviewState.choices),
    (Action.TWO_STEP_CHANGED, "state"): _TWO_STEP,
}
_PLAIN: Words = {"True": _("Yes"), "False": _("No"), "None": figures.NONE, "-": figures.NONE}
_AMOUNTS = {"amount", "authorised", "less", "min_qty", "offered", "over_allotted", "qty", "shared_maximum", "titles"}
_AMOUNTS |= {*LIMITS, "limit"}
_TYPED = {
    "added",
    "client_id",
    "identity",
    "issuer_url",
    "passkey",
    "networks",
    "note",
    "reason",
    "removed",
    "requester",
}
_NUMBERED = (Action.CLIENT_SAVED, Action.LOAN_CHANGED, Action.TRADE_REVIEW)

_OF_VISITORS = (Action.SIGN_IN_FAILED, Action.LOCKED_OUT)


class Line(NamedTuple):
    at: datetime
    actor: str
    action: str
    subject: str
    facts: list[tuple[str, str]]


def in_words(entry: AuditEntry) -> Line:
    """Words an entry.

    The trail is never rewritten, so a name that this release does not know is shown as it was stored.
    """
    facts = [(_label(name), _value(entry.action, name, text)) for name, text in entry.detail.items() if text]
    facts.sort(key=lambda fact: bool(fact[0]))
    if entry.token_id:
        facts.append((str(_("API token")), f"#{entry.token_id}"))
    if entry.address and "address" not in entry.detail:
        facts.append((_label("address"), entry.address))
    action = Action(entry.action).label if entry.action in Action.values else entry.action
    return Line(entry.at, _actor(entry), str(action), _subject(entry), facts)


@cache
def _venue_fields() -> Words:
    """Returns the fields of the venue's form, so that its hours and parameters are worded as they are there."""
    return VenueForm(None, inherited=asdict(Parameters()), own={}).fields


def _label(name: str) -> str:
    return str(_venue_fields()[name].label if name in _venue_fields() else _LABELS.get(name, name))


def _actor(entry: AuditEntry) -> str:
    if entry.actor:
        return entry.actor
    if entry.action in _OF_VISITORS:
        return str(_("A visitor"))
    if entry.action in (
        Action.ACCESS_RESET,
        Action.LINK_ENDED,
        Action.NETWORKS_SET,
        Action.PROVIDER_SET,
        Action.TOKEN_REVOKED,
    ):
        return str(_("The server's console"))
    return str(_("The clock"))


def _subject(entry: AuditEntry) -> str:
    if entry.action in _OF_VISITORS and not entry.subject:
        return str(_("An unknown user name"))
    if entry.action in (Action.REFERENCE_PUBLISHED, Action.REFERENCE_ENTERED, Action.FETCHED_VALUE_DISMISSED):
        return ", ".join(map(name_series, entry.subject.split()))
    if entry.action == Action.STATISTICS_UPLOADED:
        return _("Rows: %(count)s") % {"count": entry.subject}
    if entry.action == Action.CALENDAR_CHANGED:
        return _dated(entry.subject)
    return f"#{entry.subject}" if entry.action in _NUMBERED else entry.subject


def _value(action: str, name: str, text: str) -> str:
    if name in _TYPED:
        return text
    if name == "scopes" and len(text.split()) == len(SCOPE_LABELS):
        return str(_("All that the user may do"))
    if choices := _CHOICES_IN.get((action, name)) or _CHOICES.get(name):
        return _chosen(choices, text)
    if text in _PLAIN:
        return str(_PLAIN[text])
    if name == "short_sales":
        return _chosen(dict(_venue_fields()[name].choices), text)
    if name in _AMOUNTS and re.fullmatch(r"-?\d+(\.\d\d?)?", text):
        return figures.whole(Decimal(text))
    return _dated(text)


def _chosen(choices: Words, text: str) -> str:
    return ", ".join(str(choices.get(one, one)) for one in ([text] if text in choices else text.split()))


def _dated(text: str) -> str:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return figures.day(date.fromisoformat(text))
        if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:", text):
            return figures.moment(datetime.fromisoformat(text))
    except ValueError:
        return text
    return text.removesuffix(":00") if re.fullmatch(r"\d\d:\d\d:00", text) else text
