"""Funds every account, and lives through the placements and payments of the past auctions."""

from datetime import date, datetime
from decimal import Decimal

from apps.convocatorias.models import Auction, State
from apps.core import clock, sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.custody.models import Account, Cebur, Entry, Security
from apps.custody.queries import notes as schedules
from apps.custody.queries import settlements
from apps.custody.queries.accounts import HOLDERS
from apps.custody.services import accounts, ledger, loans, securities, settlement
from apps.demo import cast
from apps.demo.services import stage
from apps.participants.models import Organisation, Role
from apps.participants.queries.directory import with_role
from apps.placements.services import awards
from apps.servicing.queries.notices import list_to_publish
from apps.servicing.queries.tax import list_years_without_rate
from apps.servicing.services import notes, notices, tax

CASH = Decimal(3_000_000_000)
TITLES = Decimal(5_000_000)


def account_of(username: str) -> Account:
    return ledger.own_account(stage.user(username).organisation_id)


def fund() -> None:
    issuers = dict(with_role(Role.ISSUER).values_list("code", "id"))
    for one in cast.INSTRUMENTS:
        securities.register(
            symbol=one.symbol, name=one.name, kind=one.kind, issuer_id=issuers.get(one.symbol.split()[0])
        )
    for firm in with_role(*HOLDERS).exclude(depositor__is_outside=True):
        fund_firm(firm)


def fund_if_empty(firm: Organisation) -> None:
    if not Entry.objects.filter(account__organisation=firm).exists():
        fund_firm(firm)


def fund_firm(firm: Organisation) -> None:
    shares = Security.objects.filter(symbol__in=[one.symbol for one in cast.INSTRUMENTS], ended_on=None)
    given = {None: CASH / 10 if Role.ISSUER in firm.roles else CASH} | dict.fromkeys(
        shares if Role.TRADER in firm.roles else (), TITLES
    )
    for security, amount in given.items():
        accounts.deposit(
            by=stage.user("operador"),
            account=ledger.own_account(firm.id),
            security=security,
            amount=amount,
            memo="Saldo inicial",
            key=new_key(),
        )


def _next_day(after: date) -> date | None:
    calendar = bank_calendar()
    days = list(Auction.objects.filter(state=State.ALLOCATED, placement=None).values_list("settlement_date", flat=True))
    for note in Cebur.objects.filter(security__ended_on=None):
        days += [note.maturity_date, *(period.paid_on for period in schedules.load_note(note, calendar).periods)]
    return min((day for day in days if day > after), default=None)


def live_through(now: datetime) -> None:
    """Visits only the days on which something is due."""
    day: date | None = date.min
    while day and (day := _next_day(day)) and day <= day_of(now):
        sandbox.travel_to(min(now, at(day, 8)))
        awards.sweep()
        for step in (settlement.settle_due, notes.sweep, settlement.settle_due, notes.sweep):
            step()
        _publish_notices(day_of(now))
    for year in list_years_without_rate(day_of(now)):
        # As fictional as the demo's other rates.
        tax.set_year(by=stage.user("operador"), year=year, rate=Decimal("0.90"), divisor=365)


def _publish_notices(today: date) -> None:
    """Plays the common representative, and leaves it the notices of the payments that are still to come."""
    representative = stage.user(cast.REPRESENTATIVE)
    for notice in list_to_publish(representative).filter(paid_on__lte=today):
        notices.publish_notice(by=representative, notice=notice, key=new_key())


def lend(now: datetime) -> None:
    """One loan is running. The other is overdue, as its borrower has no cash in that account for the premium."""
    calendar = bank_calendar()
    lender = stage.user("bolsa1")
    borrower = stage.user("bolsa2")
    sandbox.travel_to(at(calendar.shift(day_of(now), -4), 10))
    client = ledger.client_account(borrower.organisation_id, "Fondo sin Efectivo de Muestra")
    for by, account, days in ((lender, account_of("bolsa1"), 20), (borrower, account_of("bolsa2"), 3)):
        loan_id = loans.offer(
            by=by,
            lender=account,
            borrower=account_of("bolsa2") if by == lender else client,
            security=Security.objects.get(symbol=cast.INSTRUMENTS[0].symbol),
            titles=5000,
            premium=Decimal(350),
            due_on=calendar.shift(clock.today(), days),
            key=new_key(),
        )
        loans.answer(by=borrower, loan=settlements.loan(borrower, loan_id), is_accepted=True, key=new_key())
    sandbox.travel_to(at(calendar.shift(day_of(now), -1), 8))
    settlement.settle_due()
