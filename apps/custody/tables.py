"""Custody's lists."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from apps.core import clock, figures
from apps.core.paging import PAGE_SIZE, Page
from apps.core.tables import CentavosColumn, Column, DayColumn, MomentColumn, PartColumn, Table, WholeColumn
from apps.custody.models import Balance, Entry, Loan, LoanState, Status
from apps.custody.queries import accounts, settlements
from apps.participants.access import caller


class AssetColumn(Column):
    """The row's security. A row with none is of cash."""

    def __init__(self, **more: Any) -> None:
        super().__init__(_("Asset"), "security", default=_("Cash (MXN)"), speaks_for_itself=True, **more)


class HeldColumn(Column):
    """Titles of the row's security, or pesos where it has none."""

    base_look = "n"

    def render(self, value: int, record: Any) -> str:
        return figures.held(value, record.security)


class CommittedColumn(HeldColumn):
    empty_values = (0,)


class PartyColumn(Column):
    """A side of a settlement, and what it lacks to settle."""

    def render(self, value: settlements.Party) -> str:
        if not value.lacks:
            return value.name
        return format_html('{} <span class="error">{}</span>', value.name, value.lack)


class BalanceTable(Table):
    look = "labelled paired"
    when_empty = _("It holds nothing. The operator records deposits.")
    page_size: int | None = None

    asset = AssetColumn(look="whole")
    total = HeldColumn(_("Held"))
    set_aside = CommittedColumn(_("Reserved"))
    due_in = CommittedColumn(_("To receive"))
    due_out = CommittedColumn(_("To deliver"))
    available = HeldColumn(_("Available"))

    def render_total(self, record: Balance) -> str:
        return format_html("<strong>{}</strong>", figures.held(record.total, record.security))


class PositionTable(BalanceTable):
    """The balances of many accounts. It names each account once, so it keeps their order and does not sort."""

    look = "labelled paired grouped"
    when_empty = _("Nothing is held yet. Open an account, and the operator records deposits into it.")
    page_size = PAGE_SIZE

    account = Column(_("Account"), look="whole wrap", speaks_for_itself=True)

    class Meta:
        sequence = ("account", "...")

    @cached_property
    def first_rows(self) -> dict[int, Balance]:
        """The first row of each account on this page."""
        return {row.account_id: row for row in reversed(self.page)}

    def choose_row_look(self, record: Balance) -> str:
        return "first" if record is self.first_rows[record.account_id] else ""

    def render_account(self, record: Balance) -> str:
        if record is not self.first_rows[record.account_id]:
            return ""
        return format_html('<a href="{}">{}</a>', reverse("custody-account", args=[record.account_id]), record.account)


class ReservationTable(Table):
    look = "labelled paired"
    page_size = None

    asset = AssetColumn()
    amount = HeldColumn(_("Reserved"))
    reason = Column(_("Reason"), look="whole wrap", speaks_for_itself=True)
    at = MomentColumn(_("When"), speaks_for_itself=True)
    release = PartColumn(_("Action"), "custody/cells/release.html", speaks_for_itself=True)


class EntryTable(Table):
    look = "labelled paired"
    when_empty = _("Nothing moved in these days.")
    page_size = 30

    at = MomentColumn(_("When"), speaks_for_itself=True, order_by=("at", "id"))
    movement = Column(_("Movement"), "transfer__kind", speaks_for_itself=True)
    memo = Column(_("Reference"), "transfer__memo", look="whole wrap", speaks_for_itself=True)
    security = Column(_("Asset"), default="MXN", speaks_for_itself=True)
    amount = HeldColumn(_("Change"), speaks_for_itself=True)

    def render_amount(self, record: Entry) -> str:
        sign = "+" if record.amount > 0 else ""
        return sign + figures.held(record.amount, record.security)


class SettlementTable(Table):
    """It can hold millions, and a party's name may be hidden from its reader, so it does not sort."""

    look = "labelled paired"
    when_empty = _("None. Each trade, placement and payment appears here.")
    latest_by = "id"

    due_on = Column(_("Settlement date"), "row__due_on", speaks_for_itself=True)
    movement = PartColumn(
        _("Movement"), "custody/cells/settlement_movement.html", look="whole wrap", speaks_for_itself=True
    )
    seller = PartyColumn(_("Delivers, or is paid"), look="wrap")
    buyer = PartyColumn(_("Receives, or pays"), look="wrap")
    titles = WholeColumn(_("Titles"), "row__titles", empty_values=(0, None))
    cash = CentavosColumn(_("Cash (MXN)"), "row__cash", empty_values=(0, None))
    state = PartColumn(_("State"), "custody/cells/settlement_state.html", look="whole", speaks_for_itself=True)

    def describe_rows(self, rows: Page) -> Iterable[settlements.Seen]:
        user = caller(self.request)
        return [settlements.seen_by(user, row) for row in rows]

    def choose_row_look(self, record: settlements.Seen) -> str:
        return "muted" if record.row.status in (Status.CANCELLED, Status.REPLACED) else ""

    def render_due_on(self, record: settlements.Seen) -> str:
        return format_html('<span title="{} {}">{}</span>', _("Folio"), record.row.id, figures.day(record.row.due_on))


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
