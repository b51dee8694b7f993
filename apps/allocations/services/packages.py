"""Package orders: the firm trades first, and then offers the result to clients at the same price."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Min

from apps.allocations import letters
from apps.allocations.models import Basis, OfferState, Package
from apps.allocations.queries import packages as queries
from apps.allocations.queries.reports import Report
from apps.allocations.rules import grouping
from apps.allocations.services import deadlines, fills
from apps.clearing.queries.actions import applied_since, restate_holding
from apps.core import idempotency
from apps.core.money import rate_text
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Security
from apps.exchange import models as exchange
from apps.exchange.queries.market import minutes
from apps.notifications import live
from apps.notifications.services import notify
from apps.orders import topics
from apps.orders.models import LIVE, Channel, Instruction, Modality, Order, Purpose, Route
from apps.orders.services import checks, desk, exposure, progress, records, slices
from apps.orders.services.firm import Firm, locked
from apps.orders.services.records import Origin
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff

FALL_PCT = 5
# A restricted share's package closes this long before the market does, which leaves time to sell the rest.
TO_SELL = timedelta(minutes=15)


def _require_nobody_waits(firm: Firm, order: Order) -> None:
    """Refuses a package while another of the firm's orders waits at the same or a better price.

    A limit beyond the market first trades at the market's best price, so that is the price to match.
    """
    best = queries.best_price(order, firm.market(order.security_id)) or order.bound
    first = min(order.bound, best) if order.sign > 0 else max(order.bound, best)

    def is_as_good(limit: Decimal | None) -> bool:
        return limit is None or order.sign * (limit - first) >= 0

    rows = Order.objects.filter(brokerage_id=firm.id, security_id=order.security_id, side=order.side, status__in=LIVE)
    for other in rows.filter(ending="").select_related("instruction").order_by("turn"):
        if is_as_good(other.own_limit):
            message = _("Folio %(folio)s is waiting at the same or a better price.")
            raise Conflict("order_waiting", message, attr="price", folio=other.instruction.folio)
    keyed = exchange.VenueOrder.objects.filter(organisation_id=firm.id, status__in=exchange.WORKING, is_agency=False)
    for own in keyed.filter(listing__security=order.security_id, side=order.side):
        if is_as_good(own.limit or own.price or own.standing_price):
            message = _("An order of the firm's from the trading screen is waiting at the same or a better price.")
            raise Conflict("order_waiting", message, attr="price")


def _has_fallen(firm: Firm) -> bool:
    """Says whether the market's index has fallen 5% at any moment of today's session."""
    index = firm.market(firm.brokerage.index_id) if firm.brokerage.index_id else None
    if not index:
        raise Conflict("no_index", _("A package is sold only once the firm's settings name the market's index."))
    for book in index:
        low = minutes(book.listing, firm.today).aggregate(low=Min("price"))["low"]
        last = Decimal(book.quote["last"])
        lowest = min(low, last) if low else last
        if 100 * lowest <= (100 - FALL_PCT) * Decimal(book.quote["reference"]):
            return True
    return False


def _require_no_downtick(firm: Firm, order: Order) -> None:
    """Refuses, once the index has fallen, a sale that would fail the short sale's price test on any venue."""
    if not _has_fallen(firm):
        return
    for book in firm.market(order.security_id).trading:
        lowest = book.quote["lowest_short_price"]
        last = Decimal(book.quote["last"])
        is_downtick = order.bound < Decimal(lowest) if lowest else order.bound <= last
        if is_downtick:
            message = _("The index has fallen 5%%. Sell above the last price, %(last)s, or at it if it last rose.")
            raise Conflict("index_fell", message, attr="price", last=rate_text(last))


def _draft_own_instruction(firm: Firm, by: User, security: Security, purpose: str, **terms: object) -> Instruction:
    instruction = records.draft_instruction(by, Origin(Channel.WEB), purpose, route=Route.DESK, person=by.name, **terms)
    records.describe_subject(firm, instruction, firm.own_contract, security)
    return instruction


def _check_package(firm: Firm, instruction: Instruction) -> tuple[Order, Package]:
    """Makes every check on a package's instruction, and returns its order and its package, not yet stored."""
    security = instruction.security
    assert security is not None
    if unfit := records.clear_unstorable_figures(instruction):
        raise unfit
    market = firm.market(security.id)
    if security.kind not in grouping.SECURITIES or not market:
        raise Refusal("not_a_share", _("A package is of listed shares or index certificates."), attr="security")
    order = records.draft_order(firm, instruction, modality=Modality.PACKAGE)
    checks.complete_and_check_terms(firm, order)
    _require_nobody_waits(firm, order)
    exposure.require_no_opposite(order)
    if order.sign < 0:
        _require_no_downtick(firm, order)
    exposure.require_cover(firm, order)
    if not slices.can_go(firm, order, slices.draft_slice(firm, order, by_id=order.by_id, qty=order.qty)):
        raise Conflict("no_venue", _("No venue is trading it now."))
    known = firm.classification(security.id)
    closes_at = deadlines.find_evening_deadline(firm.now)
    is_restricted = known.is_restricted and order.sign > 0
    if is_restricted:
        closes_at = min(closes_at, market.main.session(firm.now, firm.calendar).closes - TO_SELL)
        if closes_at <= firm.now:
            raise Conflict("restricted", _("It is too late to buy a share that the firm may not hold overnight."))
    return order, Package(is_illiquid=known.is_illiquid, is_restricted=is_restricted, closes_at=closes_at)


def execute_package(
    *, by: User, security: Security, side: str, qty: int, price: Decimal, reason: str, short: bool = False, key: str
) -> int:
    """Trades at once for the firm, up to `price`, and cancels what does not trade. Returns the package's id."""
    require(by.role == Role.TRADER)
    records.require_giver(by)
    terms = {"side": side, "qty": qty, "price": price, "short": short}
    request = idempotency.fingerprint("package", security.id, terms, reason)
    with transaction.atomic():
        instruction = records.claim_key(by, key, request)
        if instruction is None:
            with locked(by.organisation_id) as firm:
                instruction = _draft_own_instruction(
                    firm, by, security, Purpose.PACKAGE, type="limit", tif="ioc", **terms
                )
                _take_package(firm, instruction, reason)
            records.answer_key(by, key, instruction)
    records.raise_if_refused(instruction)
    return instruction.id


def _take_package(firm: Firm, instruction: Instruction, reason: str) -> None:
    """Checks a package's instruction, stores it, and sends all of its order."""
    try:
        order, package = _check_package(firm, instruction)
    except Refusal as refusal:
        records.store_refusal(firm, instruction, refusal)
        return

    records.accept_order(firm, instruction, order)
    package.order = order
    package.reason = reason
    package.save(force_insert=True)
    try:
        whole = slices.draft_slice(firm, order, by_id=order.by_id, qty=order.qty)
        if not slices.start_slice(firm, order, whole):
            order.ending = "unfilled"
    except Refusal as refusal:
        order.ending = refusal.code
    progress.advance_orders(firm, [order])


def close_package(*, by: User, package: Package) -> None:
    """Closes a package, and gives the remainder to the firm's own account. A repeat changes nothing."""
    desk.require_trader(by, package.order)
    with locked(by.organisation_id) as firm:
        package.refresh_from_db()
        if firm.load_order(package.pk).is_live:
            raise Conflict("still_trading", _("The package is still trading."))
        if package.closed_at is None:
            _close_package(firm, package)


def close_due(firm: Firm) -> None:
    for package in queries.due(firm.now).filter(order__brokerage_id=firm.id).order_by("pk"):
        _close_package(firm, package)


def _close_package(firm: Firm, package: Package) -> None:
    order = firm.load_order(package.pk)
    package.offers.filter(state=OfferState.OFFERED).update(state=OfferState.LAPSED, answered_at=firm.now)
    rest = [fills.Share(order, firm.own_contract, *one, Basis.REMAINDER) for one in fills.list_unallocated(order)]
    fills.book_shares(firm, rest)
    fills.keep_aside(firm, order)
    package.closed_at = firm.now
    package.save(update_fields=["closed_at"])
    if rest and package.is_restricted and firm.market(order.security_id):
        applied = applied_since(order.security_id, order.changed_at)
        held = restate_holding(order.security_id, sum(share.qty for share in rest), applied)
        if order.security_id in held:
            _sell_off(firm, order, held[order.security_id])
    if order.filled:
        notify(staff(firm.id, Role.COMPLIANCE), letters.to_sign, package=package.pk, folio=order.instruction.folio)
    live.changed(topics.brokerage(firm.id))


def _sell_off(firm: Firm, bought: Order, qty: int) -> None:
    """Sells a restricted share's remainder at market. If it cannot go now it waits at the desk, which is told."""
    instruction = _draft_own_instruction(
        firm, bought.by, bought.security, Purpose.NEW, side="sell", type="market", qty=qty
    )
    notify(staff(firm.id, Role.TRADER), letters.sell_off, symbol=instruction.symbol, qty=f"{qty:,}")
    order = records.draft_order(firm, instruction)
    try:
        checks.complete_and_check_terms(firm, order)
        exposure.require_cover(firm, order)
    except Refusal as refusal:
        records.store_refusal(firm, instruction, refusal)
        return
    records.accept_order(firm, instruction, order)
    with suppress(Refusal):
        desk.require_turn(firm, order)
        slices.start_slice(firm, order, slices.draft_slice(firm, order, by_id=order.by_id, qty=qty))
    progress.advance_orders(firm, [order])


@transaction.atomic
def sign_report(*, by: User, package: Package, seen: str = "") -> None:
    """Signs the report, if it still has the digest that was `seen`. A repeat changes nothing."""
    require(by.role == Role.COMPLIANCE and not by.is_service and by.organisation_id == package.order.brokerage_id)
    with locked(by.organisation_id) as firm:
        package = queries.package(by, package.pk)
        if package.closed_at is None:
            raise Conflict("not_closed", _("The report is signed once the package is closed."))
        if package.signed_at:
            return
        package.digest = Report(package).digest
        if seen and seen != package.digest:
            message = _("A trade was cancelled after you read the report, so it was not signed. Read it again.")
            raise Conflict("changed_meanwhile", message)
        package.signed_by = by
        package.signer_name = by.name
        package.signed_at = firm.now
        package.save(update_fields=["signed_by", "signer_name", "signed_at", "digest"])
        live.changed(topics.brokerage(firm.id))
