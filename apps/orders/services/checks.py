"""The handbook's checks on an instruction, in the order in which they are made."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import ROUND_UP, Decimal
from typing import Any

from apps.core.calendar import day_of, end_of
from apps.core.money import rate_text, rounded
from apps.core.refusals import Conflict, Problem, Refusal
from apps.core.refusals import translatable as _
from apps.exchange.engine.admission import LARGEST_QTY, MULTI_DAY
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.queries import market as exchange
from apps.exchange.rules.limits import check_filters
from apps.notes.rules.outlook import bound_accrued
from apps.orders.models import Channel, Contract, Instruction, Modality, Order, Route
from apps.orders.queries import clients
from apps.orders.rules import algorithms, costs, priority
from apps.orders.services import exposure, slices
from apps.orders.services.firm import Firm
from apps.participants.models import Role, User
from apps.routing.queries.markets import Book

OWN_CHANNELS = (Channel.WEB, Channel.API, Channel.DMA)


class Unknown(Refusal):
    status = 404


def unknown_account() -> Unknown:
    """Returns the refusal of a contract that does not exist or is another's, so that numbers cannot be tried out."""
    return Unknown("unknown_account", _("There is no such contract, or you may not instruct on it."), attr="account")


def restricted() -> Conflict:
    """Returns the refusal of the firm's own purchase of a restricted share."""
    return Conflict("restricted", _("The firm may not invest in this security."), attr="symbol")


def check_authority(by: User, contract: Contract, instruction: Instruction, person_id: int | None) -> str:
    """Checks that an instruction came from someone who may give it, by a fitting channel. Returns their name."""
    channel = instruction.channel
    if by.role == Role.CLIENT or contract.is_own:
        if channel not in OWN_CHANNELS:
            message = _("That channel is for instructions that an adviser takes.")
            raise Refusal("channel_invalid", message, attr="channel")
        return by.name
    if channel == Channel.DISCRETION:
        if not contract.is_discretionary:
            raise Refusal("not_discretionary", _("The contract is not discretionary."), attr="channel")
        return by.name
    if channel in OWN_CHANNELS:
        raise Refusal("channel_invalid", _("Say how the client gave the instruction."), attr="channel")
    person = contract.people.filter(is_active=True, id=person_id or 0).first()
    if person is None:
        raise Refusal("not_authorised", _("Choose a person who is authorised on this contract."), attr="person")
    if channel != Channel.PERSON and not instruction.reference:
        raise Refusal("reference_required", _("Say where the recording or the letter is kept."), attr="reference")
    return person.name


def check_contract_in_force(firm: Firm, contract: Contract) -> None:
    if not contract.is_valid_on(firm.today):
        raise Conflict("contract_not_valid", _("The contract is not in force today."), attr="account")


def check_route(firm: Firm, contract: Contract, instruction: Instruction) -> None:
    """Checks that an instruction may go where it asks to: straight to the book, or to the desk."""
    if instruction.route == Route.BOOK:
        _check_book_route(contract, instruction)
    else:
        _check_desk_route(firm, contract, instruction)


def _check_book_route(contract: Contract, instruction: Instruction) -> None:
    if contract.is_own:
        raise Refusal("desk_only", _("The firm's own orders take their turn at the desk."), attr="route")
    if instruction.type == "market_protected" and instruction.price is not None:
        raise Refusal("desk_only", _("Only an instruction to the desk may choose its protection."), attr="price")
    if instruction.method or instruction.ground:
        attr = "method" if instruction.method else "ground"
        raise Refusal("desk_only", _("This is only for an instruction to the desk."), attr=attr)


def _check_desk_route(firm: Firm, contract: Contract, instruction: Instruction) -> None:
    if instruction.ground and instruction.by.role == Role.CLIENT:
        raise Refusal("adviser_only", _("Only an adviser can make an exception."), attr="ground")
    if contract.is_own or instruction.ground:
        return
    if why := clients.shortfall(contract.client, firm.today):
        message = _("The client is not eligible to instruct the desk. %(why)s")
        raise Conflict("not_eligible", message, attr="route", why=Problem("", why))


def check_guidance(instruction: Instruction, given: Mapping[str, Any]) -> None:
    """Checks the terms that the client set for its way of working."""
    takes = algorithms.TAKES.get(instruction.method, ())
    if extra := [name for name in given if name not in takes]:
        raise Refusal("not_for_method", _("The chosen way of working does not take this."), attr=f"guidance.{extra[0]}")
    algorithms.check(given, "guidance.")
    if "starts" in given and "ends" in given and given["ends"] <= given["starts"]:
        raise Refusal("window_invalid", _("It must end after it starts."), attr="guidance.ends")


def complete_and_check_terms(firm: Firm, order: Order, *, is_repriced: bool = True) -> None:
    """Works out an order's expiry, accrued interest, worst price and quantity, and checks its terms.

    An order that only shrinks is not repriced. It keeps its worst price, and passes even if the market has moved away.
    """
    if order.type in ("market", "market_to_limit") and order.price is not None:
        raise Refusal("not_for_type", REFUSALS["not_for_type"], attr="price")
    order.expires_at = find_expiry(firm, order)
    if is_repriced:
        _check_contract_outlasts(order)
    order.accrued = _find_most_accrued(firm, order)
    if is_repriced:
        order.bound = exposure.find_bound(firm, order)
        _size_by_amount(firm, order)

    ticket = slices.build_ticket(order, order, order.qty, order.bound)
    if refusal := slices.find_objection(firm, order, ticket, order.venue_id):
        raise refusal
    if is_repriced:
        _check_band(firm, order)
    _check_kind_of_share(firm, order)
    if is_repriced and order.route == Route.BOOK:
        _check_venue_filters(firm, order)


def _list_books(firm: Firm, order: Order) -> list[Book]:
    """Returns the books that an order may go to, and refuses one that has none."""
    books = firm.market(order.security_id).list_books(order.venue_id)
    if not books:
        raise Refusal("unknown_venue", _("The firm cannot trade it on that venue."), attr="venue")
    return books


def find_expiry(firm: Firm, order: Order) -> datetime:
    """Returns when an order expires. A day order that arrives after the close is for the next session."""
    books = _list_books(firm, order)
    rules = books[0].rules.given
    trades_late = order.type in ("after_close", "at_close")
    sessions = [book.session(firm.now, firm.calendar, after_close=trades_late) for book in books]
    first = min(sessions, key=lambda session: session.closes)

    last_entry = first.closes - timedelta(minutes=rules.last_entry_minutes)
    if order.type == "day_average" and not first.starts <= firm.now < last_entry:
        message = _("A day-average order is taken from the pre-opening until %(minutes)s minutes before the close.")
        raise Conflict("entry_closed", message, attr="type", minutes=rules.last_entry_minutes)
    if order.until is None:
        return max(session.ends for session in sessions if day_of(session.opens) == day_of(first.opens))

    last_day = firm.today + timedelta(days=rules.longest_days) if order.type in MULTI_DAY else day_of(first.opens)
    if not max(firm.now, first.starts) < order.until <= end_of(last_day):
        raise Refusal("until_invalid", REFUSALS["until_invalid"], attr="until")
    return order.until


def _check_contract_outlasts(order: Order) -> None:
    """Refuses an order that would outlive its contract, unless the contract has already cut it short."""
    if order.contract is None or order.contract.ends_on is None or order.uncut_expires_at:
        return
    if order.expires_at > end_of(order.contract.ends_on):
        raise Conflict("contract_not_valid", _("The contract ends before the order would."), attr="until")


def _find_most_accrued(firm: Firm, order: Order) -> Decimal:
    """Returns, rounded up, the most interest that a title may carry on any day until the order expires."""
    pricing = exchange.pricing(_list_books(firm, order)[0].listing, firm.today)
    if pricing is None:
        return Decimal(0)
    pricing.require_fixing()
    most = bound_accrued(pricing.note, pricing.settles_on, firm.calendar.shift(day_of(order.expires_at), 1))
    return (rounded(most, 6) + Decimal("0.000001")).quantize(Decimal("0.0001"), ROUND_UP)


def _size_by_amount(firm: Firm, order: Order) -> None:
    """Turns an order's amount into whole lots. A purchase is sized at its worst price, so it never spends more."""
    if order.amount is None:
        return
    is_market_sale = order.sign < 0 and not order.own_limit
    price = firm.market(order.security_id).last if is_market_sale else order.bound
    lot = _list_books(firm, order)[0].rules.lot
    lots = int(order.amount // (price + order.accrued)) // lot
    # One title too many still fits its column, and is refused as too large.
    order.qty = min(LARGEST_QTY + 1, lots * lot)
    if not order.qty:
        message = _("The amount does not reach one lot at %(price)s.")
        raise Refusal("amount_too_small", message, attr="amount", price=rate_text(price))


def _check_band(firm: Firm, order: Order) -> None:
    last = firm.market(order.security_id).last
    pct = firm.brokerage.band_pct
    for name in ("price", "limit"):
        price = getattr(order, name)
        if price and not costs.is_within(price, last, pct):
            message = _("The firm takes prices within %(pct)s%% of the last one, %(last)s.")
            raise Refusal("outside_band", message, attr=name, pct=f"{pct.normalize():f}", last=rate_text(last))


def _check_kind_of_share(firm: Firm, order: Order) -> None:
    known = firm.classification(order.security_id)
    if order.type == "dynamic_short" and known.is_illiquid:
        message = _("A dynamic short sale is only for shares of high or medium liquidity.")
        raise Refusal("illiquid", message, attr="type")
    is_own_purchase = order.sign > 0 and order.rank == priority.OWN and order.modality == Modality.INDIVIDUAL
    if known.is_restricted and is_own_purchase:
        raise restricted()


def _check_venue_filters(firm: Firm, order: Order) -> None:
    book = _list_books(firm, order)[0]
    prices = {"price": order.own_limit} if order.own_limit else {}
    check_filters(exchange.limits_of(book.listing), qty=order.qty, prices=prices, last=Decimal(book.quote["last"]))
