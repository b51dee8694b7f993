"""A note of ACME's, issued on Wednesday 7 April 2027. Every 28 days from then is a Wednesday, and no holiday."""

from datetime import date, timedelta
from decimal import Decimal

from apps.core import clock
from apps.core.money import scaled
from apps.core.queries import bank_calendar
from apps.custody.models import Balance, Cebur
from apps.custody.services import accounts
from apps.rates.services import values
from tests.custody.test_cebur import award
from tests.market import WEDNESDAY, M, draft, key

MAY_5, JUNE_2, JUNE_30 = date(2027, 5, 5), date(2027, 6, 2), date(2027, 6, 30)


def issue(office, rate="7.25", *, is_funded=True, **terms):
    """ALFA holds 666,667 titles, and BETA 333,333. Unless it `is_funded`, the issuer is left with no cash."""
    market = office.market
    for user in (market.alfa, market.beta):
        office.give(user, 1000 * M)
    terms = {"days": 84, "representative_id": market.representative.organisation_id} | terms
    award(market, (market.alfa, draft(66_666_700, rate)), (market.beta, draft(33_333_300, rate)), **terms)
    office.go(WEDNESDAY)
    if is_funded:
        office.give(market.issuer, 100 * M)
    else:
        drain(office, market.issuer)
    return Cebur.objects.select_related("security").latest("pk")


def drain(office, user, client=""):
    account = office.account(user, client)
    cash = scaled(Balance.objects.get(account=account, security=None).available, 2)
    accounts.withdraw(by=office.operator, account=account, security=None, amount=cash, memo="", key=key())


def move(office, note, titles, *, to, source=""):
    """Between ALFA's accounts."""
    alfa = office.market.alfa
    sides = {"account": office.account(alfa, source), "to": office.account(alfa, to)}
    accounts.transfer(by=alfa, security=note.security, amount=Decimal(titles), memo="", key=key(), **sides)


def got(office, user, *kinds, client=""):
    """Returns an account's movements of cash of these kinds, in order."""
    rows = office.account(user, client).entries.filter(security=None, transfer__kind__in=kinds).order_by("id")
    return [str(scaled(amount, 2)) for amount in rows.values_list("amount", flat=True)]


def enter(market, series, figures):
    values.publish_values(by=market.desk, reference=series, values={day: Decimal(one) for day, one in figures.items()})


def enter_daily(market, figure, first, *, last=None, but=()):
    """Enters TIIE de Fondeo for each business day up to `last`, by default yesterday."""
    last = last or clock.today() - timedelta(days=1)
    days = (first + timedelta(days=step) for step in range((last - first).days + 1))
    open_days = filter(bank_calendar().is_business_day, days)
    enter(market, "tiie_fondeo", {day: figure for day in open_days if day not in but})


def schedule(market, note, *names):
    rows = market.api(market.investor).read(f"notes/{note.pk}/payments/")["results"]
    return [tuple(row[name] for name in names) for row in rows]
