"""Shares, certificates and warrants come to the market (5.014 to 5.018). Each step returns the placement's id."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext

from apps.clearing.models import Warrant
from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.edits import refuse_changes
from apps.core.figures import rate, whole
from apps.core.money import centavos, has_places
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import Kind, Movement, Security
from apps.custody.queries.accounts import holders_of
from apps.custody.services import accounts, ledger, securities, settlement
from apps.custody.services.settlement import Instruction
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.models import Venue
from apps.exchange.queries import market
from apps.exchange.services import listings
from apps.exchange.topics import SUPERVISION
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import operators, staff
from apps.placements import letters, queries
from apps.placements.models import Method, Placement, State
from apps.placements.queries import filed_by, leads
from apps.placements.services import filings

KINDS = (Kind.EQUITY, Kind.TRACKER, Kind.WARRANT)
# What a corporate action may change in a filing.
FIGURES = {"titles": _("Titles"), "price": _("Price"), "strike": _("Strike"), "ratio": _("Titles that one covers")}


def _check_figures(titles: int, attr: str, **prices: Decimal | None) -> None:
    if not 0 < titles <= LARGEST_QTY:
        raise Refusal("titles_invalid", _("Give from 1 to 1,000,000,000,000 titles."), attr=attr)
    for name, price in prices.items():
        if not (price and 0 < price <= 10**9 and has_places(price, 4)):
            raise Refusal("price_invalid", _("Give a figure above zero, with at most four decimals."), attr=name)


def _check_symbol(symbol: str, kind: str, issuer: Organisation) -> None:
    """Refuses a symbol that is taken. More of a share may be placed later, but only by its own issuer."""
    securities.refuse_ticker(symbol, "symbol")
    if known := Security.objects.filter(symbol=symbol).first():
        if known.ended_on or known.kind != kind or kind == Kind.WARRANT or known.issuer_id not in (None, issuer.id):
            raise Conflict("already_taken", _("Another security has this symbol."), attr="symbol")


def _record_change(by: User, placement: Placement, **detail: object) -> int:
    audit.record(by, audit.Action.PLACEMENT_CHANGED, placement, auction_id=None, state=placement.state, **detail)
    live.changed(topics.LEDGER, SUPERVISION)
    return placement.id


@idempotency.keyed(
    "apps.placements.services.offerings.file",
    "method venue issuer symbol name kind titles price underlying is_call strike ratio expires_on",
)
def file_offering(
    *,
    by: User,
    method: str,
    venue: Venue,
    issuer: Organisation,
    symbol: str,
    name: str,
    kind: str,
    titles: int,
    price: Decimal,
    underlying: Security | None = None,
    is_call: bool = True,
    strike: Decimal | None = None,
    ratio: Decimal | None = None,
    expires_on: date | None = None,
    key: str,
) -> int:
    """Files a placement, with the filing member as its lead. It creates titles, so it waits for the operator."""
    require(market.membership(by, venue.id) is not None and method != Method.AUCTION and kind in KINDS)
    symbol = securities.clean_symbol(symbol)
    warrant = {"underlying": underlying, "strike": strike, "ratio": ratio, "expires_on": expires_on}
    if Role.ISSUER not in issuer.roles:
        raise Refusal("not_an_issuer", _("This organisation is not an issuer."), attr="issuer")
    _check_figures(titles, "titles", price=price)
    _check_symbol(symbol, kind, issuer)
    if kind == Kind.WARRANT:
        _check_figures(titles, "titles", strike=strike, ratio=ratio)
        if not (underlying and underlying.kind in KINDS[:2] and underlying.listings.filter(is_delisted=False).exists()):
            raise Refusal("not_listed", _("Name a listed share or index certificate."), attr="underlying")
        if not (expires_on and expires_on > clock.today() and bank_calendar().is_business_day(expires_on)):
            raise Refusal("expiry_invalid", _("A warrant expires on a later business day."), attr="expires_on")
    elif given := [field for field, value in warrant.items() if value is not None]:
        raise Refusal("not_a_warrant", _("Only a warrant has this."), attr=given[0])
    placement = Placement.objects.create(
        method=method,
        state=State.FILED,
        venue=venue,
        issuer=issuer,
        lead=by.organisation,
        symbol=symbol,
        name=name,
        kind=kind,
        titles=titles,
        price=price,
        is_call=is_call,
        by=by,
        filed_at=clock.now(),
        **warrant,
    )
    notify([*operators(), *staff(issuer.id, Role.ISSUER)], letters.filed, id=placement.id, symbol=symbol)
    return _record_change(by, placement)


def _require_as_seen(placement: Placement, seen: Mapping[str, Decimal]) -> None:
    changes = []
    for name, figure in seen.items():
        if figure != (now := getattr(placement, name)):
            spell = whole if name == "titles" else rate
            changes.append((gettext(FIGURES[name]), spell(figure), spell(now)))
    refuse_changes(changes)


@idempotency.keyed("apps.placements.services.offerings.answer", "placement is_accepted reason", optional="seen")
def answer_filing(
    *,
    by: User,
    placement: Placement,
    is_accepted: bool,
    reason: str = "",
    seen: Mapping[str, Decimal] | None = None,
    key: str,
) -> int:
    """Accepts or declines a filing, for good (5.014). `seen` holds any of its `FIGURES` as the operator read them."""
    require(by.role == Role.OPERATOR)
    ledger.lock_all()
    placement.refresh_from_db()
    filings.catch_up(placement)
    if placement.state != State.FILED:
        raise queries.already_answered()
    _require_as_seen(placement, seen or {})
    placement.state = State.PLACED if is_accepted else State.DECLINED
    placement.reason = reason
    if is_accepted:
        _check_symbol(placement.symbol, placement.kind, placement.issuer)
        named = {"symbol": placement.symbol, "name": placement.name, "kind": placement.kind}
        placement.security = securities.register(issuer_id=placement.issuer_id, **named)
        placement.placed_on = clock.today()
        if placement.kind == Kind.WARRANT:
            terms = {
                name: getattr(placement, name) for name in ("underlying", "is_call", "strike", "ratio", "expires_on")
            }
            Warrant.objects.create(security=placement.security, **terms)
        _issue_titles(placement, placement.titles, f"{placement.source}:0")
        listings.list_everywhere(placement.security, placement.price, first=placement.venue)
    placement.save()
    letter = letters.placed if is_accepted else letters.declined
    notify(holders_of(placement.issuer_id, placement.lead_id), letter, id=placement.id, symbol=placement.symbol)
    return _record_change(by, placement)


@idempotency.keyed("apps.placements.services.offerings.withdraw", "placement reason")
def withdraw_filing(*, by: User, placement: Placement, reason: str, key: str) -> int:
    """Takes a filing back for its lead before the operator has answered, to drop it or to file it again."""
    require(filed_by(by, placement))
    # An answer holds the whole ledger, so sharing it is enough to wait for one.
    ledger.lock()
    placement.state = State.WITHDRAWN
    placement.reason = reason
    if not Placement.objects.filter(id=placement.id, state=State.FILED).update(state=placement.state, reason=reason):
        raise queries.already_answered()
    people = [*operators(), *staff(placement.issuer_id, Role.ISSUER)]
    notify(people, letters.withdrawn, id=placement.id, symbol=placement.symbol)
    return _record_change(by, placement)


def _issue_titles(placement: Placement, titles: int, source: str) -> None:
    """Issues titles to the issuer. In an offering the lead buys them, for the next business day."""
    issuer = ledger.own_account(placement.issuer_id).id
    lead = ledger.own_account(placement.lead_id).id
    ledger.move(source, Movement.ISSUE, placement.symbol, (ledger.outside().id, issuer, placement.security_id, titles))
    if placement.method == Method.OFFERING:
        day = bank_calendar().shift(clock.today(), 1)
        cash = centavos(titles * Fraction(placement.price))
        purchase = Instruction(
            source=source,
            line=0,
            kind=Movement.PLACEMENT,
            memo=placement.symbol,
            seller_id=issuer,
            buyer_id=lead,
            security_id=placement.security_id,
            titles=titles,
            cash=cash,
            owned_from=day,
            due_on=day,
        )
        settlement.instruct([purchase])


@idempotency.keyed("apps.placements.services.offerings.over_allot", "placement titles")
def over_allot(*, by: User, placement: Placement, titles: int, key: str) -> int:
    """Issues more titles at the placement's price, without touching the market's (5.017)."""
    require(leads(by, placement))
    _check_figures(titles, "titles")
    ledger.lock_all()
    accounts.require_current(placement.security)
    if obstacle := queries.find_obstacle_to_over_allotting(placement, clock.today(), titles):
        raise obstacle
    row = placement.over_allotments.create(titles=titles, by=by, at=clock.now())
    _issue_titles(placement, titles, f"{placement.source}:{row.id}")
    return _record_change(by, placement, over_allotted=titles)


@idempotency.keyed("apps.placements.services.offerings.report_stabilisation", "placement day side qty price")
def report_stabilisation(
    *, by: User, placement: Placement, day: date, side: str, qty: int, price: Decimal, key: str
) -> int:
    """Records a stabilising trade. One reported after the next business day is marked as late (5.017.01)."""
    require(leads(by, placement))
    if obstacle := queries.find_aftermarket_obstacle(placement, day, clock.today(), "day"):
        raise obstacle
    _check_figures(qty, "qty", price=price)
    now = clock.now()
    is_late = day_of(now) > bank_calendar().shift(day, 1)
    placement.stabilisations.create(day=day, side=side, qty=qty, price=price, is_late=is_late, by=by, at=now)
    audit.record(by, audit.Action.STABILISATION_REPORTED, placement, day=day, late=is_late)
    live.changed(topics.LEDGER)
    return placement.id
