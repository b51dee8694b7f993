"""The one way to an instruction or an order: whoever may see its contract."""

from datetime import date, datetime
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core import lookups, sql
from apps.core.calendar import at, end_of
from apps.custody.models import Security
from apps.orders.models import LIVE, Contract, Event, Execution, Instruction, Leg, Modality, Order, Route, Slice
from apps.orders.queries import clients
from apps.participants.models import User


def instructions(user: User) -> QuerySet[Instruction]:
    rows = Instruction.objects.filter(brokerage_id=user.organisation_id)
    if user.role not in clients.FIRM_WIDE:
        rows = rows.filter(contract__in=list(clients.contracts(user).values_list("id", flat=True)))
    return rows.select_related("order", "amends__order", "by").order_by("-folio")


def instruction(user: User, instruction_id: int) -> Instruction:
    return get_object_or_404(instructions(user), id=instruction_id)


def order(user: User, instruction_id: int) -> Order:
    """By the id of its instruction, or of any later one about it."""
    if (found := instruction(user, instruction_id).made) is None:
        raise Http404
    return found


def changeable(user: User, instruction_id: int) -> Order:
    """A global or a package order is never amended or cancelled by an instruction."""
    if (found := order(user, instruction_id)).modality != Modality.INDIVIDUAL:
        raise Http404
    return found


def latest(user: User, contract: Contract) -> list[Instruction]:
    """Up to 50 whose orders are live, and the last five of the rest."""
    own = instructions(user).filter(contract=contract)
    ended = own.filter(amends=None).exclude(order__status__in=LIVE).order_by("-id")
    return [*own.filter(order__contract=contract, order__status__in=LIVE)[:50], *ended[:5]]


def chain(found: Instruction) -> list[Instruction]:
    """It, and every later one about its order."""
    return [found, *found.changes.select_related("by", "contract__client").order_by("folio")]


def read_stamp(instruction_id: int) -> tuple[int, datetime]:
    """Returns an instruction's folio and time. It checks no access, and is for whoever has just given it."""
    [(folio, received_at)] = sql.fetch("SELECT folio, at FROM orders_instruction WHERE id = %s", [instruction_id])
    return folio, received_at


def standing_fills(user: User, found: Order) -> QuerySet[Any]:
    """Without those of cancelled trades, or the firm's surplus."""
    rows = found.fills.filter(reverses=None, reversal=None, contract__in=clients.contracts(user).values("id"))
    return rows.exclude(basis="surplus").select_related("contract", "execution__listing__venue").order_by("id")


def outlasting(contract: Contract, ends_on: date) -> QuerySet[Order]:
    """Returns the contract's open orders that would expire after that day."""
    rows = contract.orders.filter(status__in=LIVE, ending="", expires_at__gt=end_of(ends_on))
    return rows.select_related("instruction", "security").order_by("pk")


def cut_short(contract: Contract) -> QuerySet[Order]:
    """Returns the live orders that the contract's end has made expire sooner than they were given to."""
    return contract.orders.filter(status__in=LIVE, uncut_expires_at__isnull=False).order_by("pk")


def slice_of(found: Order, slice_id: int) -> Slice:
    return get_object_or_404(found.slices, id=slice_id)


def open_slices(found: Order) -> QuerySet[Slice]:
    return found.slices.filter(is_open=True).order_by("id") if found.route == Route.DESK else Slice.objects.none()


def orders(user: User) -> QuerySet[Order]:
    rows = Order.objects.filter(brokerage_id=user.organisation_id).select_related("instruction")
    return rows if user.role in clients.FIRM_WIDE else rows.filter(contract__in=clients.contracts(user).values("id"))


def _match_folio(rows: QuerySet[Instruction], typed: str) -> Q:
    """Matches the instruction with that folio, and every other one about the same order."""
    folio = lookups.number(typed)
    found = rows.filter(folio=folio).first() if folio else None
    return Q(id__in=[one.id for one in chain(found.root)]) if found else Q()


def _find_symbols(user: User, typed: str) -> set[str]:
    """Returns the symbols that start as typed, or that symbol alone if it is whole.

    They are looked up in the short tables, so that the log is still read by its index.
    """
    whole = " ".join(lookups.text(typed).upper().split())
    starting = lookups.match_start(typed, "symbol")
    listed = set(Security.objects.filter(starting).values_list("symbol", flat=True))
    if whole in listed:
        return {whole}
    refused = Instruction.objects.filter(brokerage_id=user.organisation_id, problems__isnull=False, security=None)
    return {whole, *listed, *refused.filter(starting).values_list("symbol", flat=True).distinct()}


def parts(user: User, found: Order) -> list[Order]:
    """Returns the orders that a global order was made of, as far as this user may see them."""
    if found.modality != Modality.GLOBAL:
        return []
    return list(orders(user).filter(groupings=found.pk).select_related("contract__client", "group").order_by("turn"))


def directors_of_split(found: Order) -> list[tuple[str, datetime | None]]:
    """Returns who directed each split that the order took part in, with the recording's reference, and when."""
    global_orders = Q(pk=found.pk) if found.modality == Modality.GLOBAL else Q(grouping__parts=found)
    directed = Order.objects.filter(global_orders, grouping__directed_by__gt="").order_by("pk")
    return list(directed.values_list("grouping__directed_by", "grouping__split_at"))


def search(
    user: User,
    *,
    q: str = "",
    symbol: str = "",
    state: str = "",
    channel: str = "",
    first: date | None = None,
    last: date | None = None,
) -> QuerySet[Instruction]:
    """`q` is a folio, or words of a contract or a client. `state` is an order's, `live` or `refused`."""
    # Fetched apart, so that no join comes between a search and its index.
    rows = instructions(user).prefetch_related("contract__client", "order__group")
    if q := q.strip():
        named = Q(contract__in=list(clients.matching(clients.contracts(user), q).values_list("id", flat=True)))
        rows = rows.filter(named | _match_folio(rows, q))
    if symbol.strip():
        rows = rows.filter(symbol__in=_find_symbols(user, symbol))
    if state == "refused":
        rows = rows.filter(problems__isnull=False)
    elif state:
        rows = rows.filter(
            order__brokerage_id=user.organisation_id, order__status__in=LIVE if state == "live" else [state]
        )
    exact = {
        "channel": channel,
        "at__gte": first and at(first, 0),
        "at__lt": last and end_of(last),
    }
    return rows.filter(**{name: value for name, value in exact.items() if value})


def events(user: User, order: Order) -> QuerySet[Event]:
    """Without what was allocated to a contract that this user may not see."""
    rows = order.events.select_related("by")
    if user.role in clients.FIRM_WIDE:
        return rows
    own = list(
        clients.contracts(user)
        .filter(client=order.contract and order.contract.client_id)
        .values_list("number", flat=True)
    )
    return rows.filter(~Q(detail__has_key="account") | Q(detail__account__in=own))


def legs(user: User, order: Order) -> QuerySet[Leg]:
    """Its own, and those of a global or a package order that filled it. Their size is others' business too."""
    ids = {*order.legs.values_list("pk", flat=True), *order.fills.values_list("execution__leg", flat=True)}
    is_sized = Q(pk__isnull=False) if user.role in clients.FIRM_WIDE else Q(order=order)
    rows = Leg.objects.filter(pk__in=ids).annotate(is_sized=ExpressionWrapper(is_sized, BooleanField()))
    own = Execution.objects.filter(leg=OuterRef("pk"), reverses=None).values("leg")
    rows = rows.annotate(value=Subquery(own.annotate(total=Sum(F("price") * F("qty"))).values("total")))
    return rows.select_related("sent", "decision", "listing__venue").order_by("pk")
