"""Tells clients of their papers and their splits, and notes the deadlines that have passed."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef

from apps.allocations import letters
from apps.allocations.models import Duty, Package, Paper
from apps.allocations.queries import groups, packages
from apps.allocations.services import deadlines, offers
from apps.allocations.services.groups import ask_for_split
from apps.core import clock
from apps.core.calendar import at, day_of, end_of
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import Balance
from apps.notifications.services import notify
from apps.orders.models import ClientKind, Contract, Strategy, StrategyState
from apps.orders.queries.clients import people_of
from apps.orders.queries.firm import unopened
from apps.orders.services.firm import open_brokerage
from apps.orders.services.register import follow_contract_ends
from apps.participants.models import Role
from apps.participants.queries.directory import staff

# After the close and the usual splits. A later trade is confirmed again.
CONFIRMED_AT = 16
_CLEARED = timedelta(minutes=1)


def sweep() -> None:
    """Does all of a brokerage's follow-up that is too slow, or too rare, for the broker's own loop."""
    now = clock.now()
    each(unopened(), open_brokerage)
    each(groups.to_ask(now), ask_for_split)
    each(packages.overdue(now), offers.lapse_offer)
    _add_last_months_statements(day_of(now))
    each(_find_papers_to_send(now), _send_paper)
    closed = Package.objects.filter(is_followed_up=False, closes_at__lt=now)
    each(closed.values_list("pk", flat=True), _follow_up_package)
    follow_contract_ends(day_of(now))


def _add_last_months_statements(today: date) -> None:
    """Gives each client's contract that was in force last month its statement, unless it has one."""
    this_month = today.replace(day=1)
    month = (this_month - timedelta(days=1)).replace(day=1)
    has_it = Paper.objects.filter(contract=OuterRef("id"), day=month, is_monthly=True)
    owed = Contract.objects.filter(~Exists(has_it), starts_on__lt=this_month).exclude(ends_on__lt=month)
    ids = owed.exclude(client__kind=ClientKind.OWN).values_list("id", flat=True)
    statements = [Paper(contract_id=contract_id, day=month, is_monthly=True) for contract_id in ids]
    Paper.objects.bulk_create(statements, ignore_conflicts=True)


def _find_papers_to_send(now: datetime) -> list[int]:
    today = day_of(now)
    last = today if now >= at(today, CONFIRMED_AT) else today - timedelta(days=1)
    untold = Paper.objects.filter(told_at=None, day__lte=last)
    if now < end_of(today) - 2 * _CLEARED:
        # On a venue that trades late, each of an algorithm's slices would be confirmed on its own.
        running = Strategy.objects.filter(order__contract=OuterRef("contract"), state=StrategyState.RUNNING)
        untold = untold.exclude(Exists(running.filter(starts__lte=now)), day=today)
    return list(untold.values_list("id", flat=True)[:2000])


@transaction.atomic
def _send_paper(paper_id: int) -> None:
    """Tells a contract's people of a confirmation or a statement, and records a confirmation that is late."""
    now = clock.now()
    if not Paper.objects.filter(id=paper_id, told_at=None).update(told_at=now):
        return
    paper = Paper.objects.select_related("contract__client").get(id=paper_id)
    contract = paper.contract
    letter = letters.statement if paper.is_monthly else letters.confirmation
    people = people_of(contract).filter(role=Role.CLIENT)
    if not (people or paper.is_monthly):
        # It is due today whether or not the client signs in, so someone must hand it over.
        people = people_of(contract) or staff(contract.brokerage_id, Role.BACK_OFFICE)
        letter = letters.to_deliver
    notify(people, letter, contract=contract.id, number=contract.number, day=str(paper.day))
    due_at = end_of(paper.day)
    # One sent again for a trade cancelled the next day is not late.
    if (
        not paper.is_monthly
        and now > due_at + _CLEARED
        and not contract.fills.filter(day=paper.day, qty__lt=0, at__gt=due_at).exists()
    ):
        deadlines.record_miss(contract.brokerage_id, Duty.CONFIRMATION, due_at, contract=contract)


@transaction.atomic
def _follow_up_package(package_id: int) -> None:
    """Records the deadlines that a package has missed, until the last of them has passed."""
    package = Package.objects.select_related("order__brokerage").get(pk=package_id)
    now = clock.now()
    order = package.order
    day = day_of(package.closes_at)
    if (package.closed_at or now) >= end_of(day) + _CLEARED and order.filled:
        deadlines.record_miss(order.brokerage_id, Duty.REMAINDER, end_of(day), order=order)
    if package.is_restricted and order.expires_at + _CLEARED < now < order.expires_at + timedelta(hours=12):
        own = Balance.objects.filter(account_id=order.brokerage.account_id, security_id=order.security_id)
        if any(row.total + row.due_in - row.due_out > 0 for row in own):
            deadlines.record_miss(order.brokerage_id, Duty.RESTRICTED, order.expires_at, order=order)
    if now > (due_at := end_of(bank_calendar().shift(day, 1))):
        if order.filled and (package.signed_at or now) > due_at:
            deadlines.record_miss(order.brokerage_id, Duty.SIGNATURE, due_at, order=order)
        Package.objects.filter(pk=package_id).update(is_followed_up=True)
