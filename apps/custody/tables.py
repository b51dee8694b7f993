"""Custody's lists."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.core.paging import Page
from apps.core.tables import CentavosColumn, Column, DayColumn, PartColumn, Table, WholeColumn
from apps.custody.models import Loan, LoanState
from apps.custody.queries import accounts, settlements
from apps.participants.access import caller


class LoanLine(NamedTuple):
    loan: Loan
    owed: settlements.Return
    state: LoanState
    today: date
    is_lender: bool
    is_borrower: bool


class LoanTable(Table):
    when_empty = _("None yet. A holder lends titles, for example to cover a short sale.")

    security = PartColumn(
        _("Security"),
        "custody/cells/loan_security.html",
        look="whole wrap",
        speaks_for_itself=True,
        order_by="security__symbol",
    )
    titles = WholeColumn(_("Titles"), "owed__titles")
    lender = PartColumn(_("Lender"), "custody/cells/loan_lender.html", look="whole wrap")
    borrower = Column(_("Borrower"), "loan__borrower", look="whole wrap")
    premium = CentavosColumn(_("Premium (MXN)"), "loan__premium", order_by="premium")
    cash = CentavosColumn(_("Cash to return (MXN)"), "owed__cash")
    due_on = DayColumn(_("Return date"), "owed__due_on")
    state = PartColumn(_("State"), "custody/cells/loan_state.html", look="whole", speaks_for_itself=True)

    def describe_rows(self, rows: Page) -> Iterable[LoanLine]:
        user = caller(self.request)
        today = clock.today()
        for loan in rows:
            yield LoanLine(
                loan=loan,
                owed=settlements.loan_return(loan),
                state=settlements.loan_state(loan, today),
                today=today,
                is_lender=accounts.may_act(user, loan.lender),
                is_borrower=accounts.may_act(user, loan.borrower),
            )
