"""The one way to instructions and depository accounts: each side sees its own, and the supervisors see all."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.core import clock
from apps.custody.models import OPEN, Account, Depositor, Movement, Settlement, Status
from apps.custody.queries.accounts import HOLDERS
from apps.custody.queries.settlements import list_held, list_waiting_claims, settlements
from apps.depository.models import Confirmation, Dispatch, SentOrder, Stage
from apps.depository.queries.codes import Catalogue
from apps.depository.rules.orders import DELIVER, RECEIVE, Order
from apps.participants.models import SUPERVISORS, Organisation, User
from apps.participants.queries.directory import with_role

# The depository shares these out, so an issuer never learns its holders' accounts.
_ISSUERS_PAYMENTS = (Movement.INTEREST, Movement.REDEMPTION, Movement.ARREARS, Movement.RIGHT, Movement.EXERCISE)
_MOST_LOOKED_AT = 300


class Entry(NamedTuple):
    """One side of a line."""

    row: Settlement
    account: Account
    order: Order
    stage: Stage


def organisations(user: User) -> QuerySet[Organisation]:
    """Returns those whose way of settling a user may know. The caller has checked that the user sees custody."""
    rows = with_role(*HOLDERS).select_related("depositor")
    return rows if user.role in SUPERVISORS else rows.filter(id=user.organisation_id)


def find_depositor(organisation: Organisation) -> Depositor:
    """Returns a blank one, which is not stored, for an organisation with no account."""
    return getattr(organisation, "depositor", None) or Depositor(organisation_id=organisation.id, is_outside=False)


def lines(user: User) -> QuerySet[Settlement]:
    return settlements(user).filter(at_depository=True)


def list_open_lines(user: User) -> QuerySet[Settlement]:
    """Returns the lines that are open, and those that owe the depository a cancellation."""
    return lines(user).filter(Q(status__in=OPEN) | Q(id__in=list_to_cancel(user).values("settlement")))


def list_sides(user: User, row: Settlement) -> list[str]:
    owners = {DELIVER: row.seller.organisation_id, RECEIVE: row.buyer.organisation_id}
    if user.role in SUPERVISORS:
        return [side for side, owner in owners.items() if owner]
    return [side for side, owner in owners.items() if owner == user.organisation_id]


def sent_orders(user: User) -> QuerySet[SentOrder]:
    rows = SentOrder.objects.filter(settlement__in=lines(user).order_by().values("id")).order_by("id")
    return rows if user.role in SUPERVISORS else rows.filter(dispatch__organisation_id=user.organisation_id)


def list_to_cancel(user: User) -> QuerySet[SentOrder]:
    """Returns the instructions that were sent, and whose lines then ended with no confirmation from their side."""
    same = {"settlement": OuterRef("settlement"), "side": OuterRef("side")}
    ended = sent_orders(user).filter(settlement__status__in=(Status.CANCELLED, Status.REPLACED))
    cancelled = SentOrder.objects.filter(is_cancellation=True, **same)
    return ended.filter(~Exists(cancelled), ~Exists(Confirmation.objects.filter(**same)))


def has_unsent(user: User) -> bool:
    """Says whether a new file would hold anything. Past a few hundred unsent lines, it takes one to be ready."""
    sent = sent_orders(user).values("settlement")
    unsent = list(lines(user).filter(status__in=OPEN).exclude(id__in=sent)[:_MOST_LOOKED_AT])
    if len(unsent) == _MOST_LOOKED_AT or list_to_cancel(user).exists():
        return True
    return any(entry.stage == Stage.TO_SEND for entry in list_entries(user, unsent))


def dispatches(user: User) -> QuerySet[Dispatch]:
    """Each counts the `instructions` and the `cancellations` in it that the user may see."""
    rows = Dispatch.objects.filter(orders__in=sent_orders(user).order_by().values("id"))
    counted = rows.annotate(
        instructions=Count("orders", filter=Q(orders__is_cancellation=False)),
        cancellations=Count("orders", filter=Q(orders__is_cancellation=True)),
    )
    return counted.select_related("organisation", "by").order_by("-id")


def dispatch(user: User, dispatch_id: int) -> Dispatch:
    return get_object_or_404(dispatches(user), id=dispatch_id)


def list_entries(user: User, rows: Iterable[Settlement]) -> list[Entry]:
    """Returns the user's side of each of these lines, which `lines` gave, or for a supervisor both sides."""
    rows = list(rows)
    ids = [row.id for row in rows]
    sources = {row.source for row in rows}
    catalogue = Catalogue(row.security for row in rows)
    depositors = Depositor.objects.in_bulk({one.organisation_id for row in rows for one in (row.seller, row.buyer)})
    sent = set(SentOrder.objects.filter(settlement__in=ids).values_list("settlement", "side"))
    to_cancel = set(list_to_cancel(user).filter(settlement__in=ids).values_list("settlement", "side"))
    held = set(list_held(clock.now()).filter(source__in=sources).values_list("source", flat=True))
    held |= list_waiting_claims()
    # By its parties, since what a side has confirmed must not be instructed again when its line is replaced.
    of_sources = Confirmation.objects.filter(settlement__source__in=sources).exclude(settlement__status=Status.SETTLED)
    confirmed = set(of_sources.values_list("settlement__source", "settlement__seller", "settlement__buyer", "side"))

    def find_stage(row: Settlement, order: Order, lacks_other: bool) -> Stage:
        if not row.is_open:
            return Stage.TO_CANCEL if (row.id, order.side) in to_cancel else Stage(row.status)
        if (row.source, row.seller_id, row.buyer_id, order.side) in confirmed:
            return Stage.WAITING
        if row.source in held:
            return Stage.HELD
        if (row.id, order.side) in sent:
            return Stage.PENDING
        if not order.account:
            return Stage.NO_ACCOUNT
        return Stage.NO_OTHER_ACCOUNT if lacks_other else Stage.TO_SEND

    entries = []
    for row in rows:
        for side in list_sides(user, row):
            own, other = (row.seller, row.buyer) if side == DELIVER else (row.buyer, row.seller)
            is_named = other.organisation_id is not None and row.kind not in _ISSUERS_PAYMENTS
            depositor = depositors.get(own.organisation_id, Depositor())
            order = Order(
                settlement_id=row.id,
                side=side,
                kind=row.kind,
                codes=catalogue.find_codes(row.security_id),
                account=depositor.account,
                bic=depositor.bic,
                other_account=depositors.get(other.organisation_id, Depositor()).account if is_named else "",
                titles=row.titles,
                cash=row.cash,
                traded_on=row.traded_on or row.due_on,
                due_on=row.due_on,
            )
            entries.append(Entry(row, own, order, find_stage(row, order, is_named and not order.other_account)))
    return entries
