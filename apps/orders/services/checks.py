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
    """The same for one that is another's, so that numbers cannot be tried out."""
    return Unknown("unknown_account", _("There is no such contract, or you may not instruct on it."), attr="account")


def restricted() -> Conflict:
    return Conflict("restricted", _("The firm may not invest in this security."), attr="symbol")


def check_authority(by: User, contract: Contract, instruction: Instruction, person_id: int | None) -> str:
    """Returns the name of whoever gave it."""
    channel = instruction.channel
    if by.role == Role.CLIENT or contract.is_own:
        if channel not in OWN_CHANNELS:
            raise Refusal(
                "channel_invalid", _("That channel is for instructions that an adviser takes."), attr="channel"
            )
        return by.name
    if channel == Channel.DISCRETION:
        if not contract.is_discretionary:
            raise Refusal("not_discretionary", _("The contract is not discretionary."), attr="channel")
        return by.name
    if channel in OWN_CHANNELS:
        raise Refusal("channel_invalid", _("Say how the client gave the instruction."), attr="channel")
    if (person := contract.people.filter(is_active=True, id=person_id or 0).first()) is None:
        raise Refusal("not_authorised", _("Choose a person who is authorised on this contract."), attr="person")
    if channel != Channel.PERSON and not instruction.reference:
        raise Refusal("reference_required", _("Say where the recording or the letter is kept."), attr="reference")
    return person.name


def check_contract_in_force(firm: Firm, contract: Contract) -> None:
    if not contract.is_valid_on(firm.today):
        raise Conflict("contract_not_valid", _("The contract is not in force today."), attr="account")


def check_route(firm: Firm, by: User, contract: Contract, asked: Instruction) -> None:
    if asked.route == Route.BOOK:
        if contract.is_own:
            raise Refusal("desk_only", _("The firm's own orders take their turn at the desk."), attr="route")
        if asked.type == "market_protected" and asked.price is not None:
            raise Refusal("desk_only", _("Only an instruction to the desk may choose its protection."), attr="price")
        if asked.method or asked.ground:
            attr = "method" if asked.method else "ground"
            raise Refusal("desk_only", _("This is only for an instruction to the desk."), attr=attr)
    elif asked.ground and by.role == Role.CLIENT:
        raise Refusal("adviser_only", _("Only an adviser can make an exception."), attr="ground")
    elif not (contract.is_own or asked.ground) and (why := clients.shortfall(contract.client, firm.today)):
        message = _("The client is not eligible to instruct the desk. %(why)s")
        raise Conflict("not_eligible", message, attr="route", why=Problem("", why))


def check_guidance(asked: Instruction, given: Mapping[str, Any]) -> None:
    takes = algorithms.TAKES.get(asked.method, ())
    if extra := [name for name in given if name not in takes]:
        raise Refusal("not_for_method", _("The chosen way of working does not take this."), attr=f"guidance.{extra[0]}")
    algorithms.check(given, "guidance.")
    if "starts" in given and "ends" in given and given["ends"] <= given["starts"]:
        raise Refusal("window_invalid", _("It must end after it starts."), attr="guidance.ends")


def _list_books(firm: Firm, order: Order) -> list[Book]:
    if not (books := [book for book in firm.market(order.security_id) if order.venue_id in (None, book.venue.id)]):
        raise Refusal("unknown_venue", _("The firm cannot trade it on that venue."), attr="venue")
    return books


def _size_by_amount(firm: Firm, order: Order) -> None:
    """By amount, a purchase is sized at its worst price, so that it never spends more."""
    if order.amount is None:
        return
    price = order.bound if order.sign > 0 or order.own_limit else firm.market(order.security_id).last
    lot = _list_books(firm, order)[0].rules.lot
    order.qty = min(LARGEST_QTY + 1, int(order.amount // (price + order.accrued)) // lot * lot)
    if not order.qty:
        message = _("The amount does not reach one lot at %(price)s.")
        raise Refusal("amount_too_small", message, attr="amount", price=rate_text(price))


def find_expiry(firm: Firm, order: Order) -> datetime:
    """A day order that arrives after the close is for the next session."""
    books, now, is_late = _list_books(firm, order), firm.now, order.type in ("after_close", "at_close")
    sessions = [book.session(now, firm.calendar, after_close=is_late) for book in books]
    first, rules = min(sessions, key=lambda one: one.closes), books[0].rules.given
    last_entry = first.closes - timedelta(minutes=rules.last_entry_minutes)
    if order.type == "day_average" and not first.starts <= now < last_entry:
        message = _("A day-average order is taken from the pre-opening until %(minutes)s minutes before the close.")
        raise Conflict("entry_closed", message, attr="type", minutes=rules.last_entry_minutes)
    if order.until is None:
        return max(one.ends for one in sessions if day_of(one.opens) == day_of(first.opens))
    latest = end_of(firm.today + timedelta(days=rules.longest_days) if order.type in MULTI_DAY else day_of(first.opens))
    if not max(now, first.starts) < order.until <= latest:
        raise Refusal("until_invalid", REFUSALS["until_invalid"], attr="until")
    return order.until


def _find_most_accrued(firm: Firm, order: Order) -> Decimal:
    listing, days = _list_books(firm, order)[0].listing, {firm.today, day_of(order.expires_at)}
    found = [rounded(pricing.exact_accrued, 6) for day in days if (pricing := exchange.pricing(listing, day))]
    return (max(found) + Decimal("0.000001")).quantize(Decimal("0.0001"), ROUND_UP) if found else Decimal(0)


def _check_band(firm: Firm, order: Order) -> None:
    last, pct = firm.market(order.security_id).last, firm.brokerage.band_pct
    for name in ("price", "limit"):
        if (price := getattr(order, name)) and not costs.is_within(price, last, pct):
            message = _("The firm takes prices within %(pct)s%% of the last one, %(last)s.")
            raise Refusal("outside_band", message, attr=name, pct=f"{pct.normalize():f}", last=rate_text(last))


def _check_kind_of_share(firm: Firm, order: Order) -> None:
    known = firm.classification(order.security_id)
    if order.type == "dynamic_short" and known.is_illiquid:
        raise Refusal(
            "illiquid", _("A dynamic short sale is only for shares of high or medium liquidity."), attr="type"
        )
    if known.is_restricted and order.sign > 0 and order.rank == priority.OWN and order.modality == Modality.INDIVIDUAL:
        raise restricted()


def complete_and_check_terms(firm: Firm, order: Order, *, is_repriced: bool = True) -> None:
    """Fills in its bound, expiry and quantity as it goes."""
    if order.type in ("market", "market_to_limit") and order.price is not None:
        raise Refusal("not_for_type", REFUSALS["not_for_type"], attr="price")
    order.expires_at = find_expiry(firm, order)
    ends_on = order.contract and order.contract.ends_on
    # One that its contract has cut short already can still be repriced.
    if ends_on and is_repriced and not order.uncut_expires_at and order.expires_at > end_of(ends_on):
        raise Conflict("contract_not_valid", _("The contract ends before the order would."), attr="until")
    order.accrued = _find_most_accrued(firm, order)
    if is_repriced:
        order.bound = exposure.find_bound(firm, order.security_id, order)
        _size_by_amount(firm, order)
    if refusal := slices.find_objection(
        firm, order, slices.build_ticket(order, order, order.qty, order.bound), order.venue_id
    ):
        raise refusal
    if is_repriced:
        _check_band(firm, order)
    _check_kind_of_share(firm, order)
    if order.route == Route.BOOK and is_repriced:
        book, prices = _list_books(firm, order)[0], {"price": order.own_limit} if order.own_limit else {}
        check_filters(exchange.limits_of(book.listing), qty=order.qty, prices=prices, last=Decimal(book.quote["last"]))
