"""Compares the depository's statement with what an organisation's accounts held here at the end of that day."""

import re
from collections import Counter
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.http import Http404

from apps.core import clock
from apps.core.calendar import end_of
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import HOLDING, Account, Depositor, Entry, Status
from apps.custody.queries.accounts import VIEWERS, accounts, register
from apps.depository.queries import orders
from apps.depository.queries.codes import Catalogue
from apps.depository.rules import messages
from apps.depository.rules.orders import Codes
from apps.depository.rules.statements import Held, read_statement
from apps.depository.rules.writing import spell_in_swift
from apps.participants.models import SUPERVISORS, Role, User


class Compared(NamedTuple):
    """`unconfirmed` is the net titles that were due at the depository by then, and had not been confirmed here."""

    security: str
    isin: str
    is_known: bool
    depository: int
    ledger: int
    unconfirmed: int

    @property
    def difference(self) -> int:
        return self.depository - self.ledger

    @property
    def is_explained(self) -> bool:
        return self.difference == self.unconfirmed


class Comparison(NamedTuple):
    depositor: Depositor
    day: date
    agreeing: int
    differences: list[Compared]


def may_compare(user: User) -> bool:
    """A brokerage's statement includes its clients' titles, which only its back office sees."""
    if user.viewing_role not in VIEWERS:
        return False
    return user.role in (Role.BACK_OFFICE, *SUPERVISORS) or not user.organisation.is_brokerage


def require_comparer(user: User) -> User:
    if not may_compare(user):
        raise Http404
    return user


def compare_statement(user: User, data: bytes, day: date | None = None) -> Comparison:
    """The day is the file's, or else the one that is given, or else today."""
    statement = read_statement(data)
    if day and statement.day and day != statement.day:
        raise Refusal("other_day", _("The statement is of %(day)s."), attr="day", day=f"{statement.day:%d/%m/%Y}")
    day = statement.day or day or clock.today()
    if day > clock.today():
        raise Refusal("day_to_come", _("That day has not come yet."), attr="day")
    depositor = _find_depositor(user, statement.account)
    own = accounts(user).filter(organisation_id=depositor.organisation_id, kind__in=HOLDING)
    catalogue = Catalogue(register(user))
    stated, unknown = _count_stated(statement.holdings, catalogue)
    entries = Entry.objects.filter(account__in=own.values("id"), security__isnull=False, at__lt=end_of(day))
    held = Counter(dict(entries.values_list("security").annotate(Sum("amount"))))
    unconfirmed = _count_unconfirmed(user, own, day)
    compared = [
        Compared(codes.symbol, codes.isin, True, stated[pk], held[pk], unconfirmed[pk])
        for pk, codes in catalogue.codes.items()
        if stated[pk] or held[pk]
    ]
    compared += [Compared(name, isin, False, titles, 0, 0) for (name, isin), titles in unknown.items() if titles]
    differences = [one for one in compared if one.difference]
    return Comparison(depositor, day, len(compared) - len(differences), differences)


def _find_depositor(user: User, account: str) -> Depositor:
    known = [orders.find_depositor(organisation) for organisation in orders.organisations(user)]
    if not account and user.role not in SUPERVISORS:
        return known[0]
    if not account:
        raise Refusal("no_account", _("Add a column Cuenta, to say whose statement this is."), attr="sheet")
    # Excel drops the zeros with which an account begins.
    fitting = [one for one in known if one.account == account.upper()]
    fitting = fitting or [one for one in known if one.account and one.account.lstrip("0") == account.lstrip("0")]
    if len(fitting) != 1:
        message = _("The statement is of the account %(account)s, which is not one that you have here.")
        raise Refusal("other_account", message, attr="sheet", account=account[:40])
    return fitting[0]


def _fold_name(name: str) -> str:
    """Spells it as a message would, and without the zeros that Excel drops from a serie."""
    return re.sub(r" 0+(?=[0-9])", " ", spell_in_swift(name).upper())


def _list_names(codes: Codes) -> list[str]:
    return [_fold_name(codes.symbol), _fold_name(f"{codes.security_type} {codes.symbol}")]


def _count_stated(holdings: list[Held], catalogue: Catalogue) -> tuple[Counter[int], Counter[tuple[str, str]]]:
    """Returns the titles by security, and by name and ISIN those of securities that are not known here."""
    by_isin = {codes.isin: pk for pk, codes in catalogue.codes.items() if codes.isin}
    by_name = {name: pk for pk, codes in catalogue.codes.items() for name in _list_names(codes)}
    stated: Counter[int] = Counter()
    unknown: Counter[tuple[str, str]] = Counter()
    for held in holdings:
        pk = by_isin.get(held.isin) or by_name.get(_fold_name(held.name))
        if pk is None or (held.isin and catalogue.codes[pk].isin not in ("", held.isin)):
            unknown[held.name, held.isin] += int(held.quantity.figure)
            continue
        titles = catalogue.count_titles(pk, held.quantity)
        if titles is None:
            cause = Problem("not_a_quantity", _("This is not a whole number of titles."))
            raise Refusal.of([messages.locate(held.line, cause)])
        stated[pk] += titles
    return stated, unknown


def _count_unconfirmed(user: User, own: QuerySet[Account], day: date) -> Counter[int]:
    due = orders.lines(user).filter(due_on__lte=day, titles__gt=0).order_by()
    late = due.filter(status=Status.PENDING) | due.filter(status=Status.SETTLED, closed_at__gte=end_of(day))
    net = Counter(dict(late.filter(buyer__in=own.values("id")).values_list("security").annotate(Sum("titles"))))
    net.subtract(dict(late.filter(seller__in=own.values("id")).values_list("security").annotate(Sum("titles"))))
    return net
