"""What a ticket, a request and a quote all check."""

from datetime import date
from decimal import Decimal

from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Account
from apps.custody.services import ledger
from apps.otc import rules
from apps.otc.models import Deal, Figures
from apps.otc.queries import people, prices
from apps.participants.access import require
from apps.participants.models import User


def choose_account(by: User, account_id: int | None) -> Account:
    """Returns the account that a dealer names, or else its firm's own."""
    require(people.may_deal(by))
    if account_id is None:
        return ledger.own_account(by.organisation_id)
    if account := people.list_accounts(by).filter(id=account_id).first():
        return account
    raise Refusal("account_unknown", _("Choose your firm's own account, or one of its clients'."), attr="account")


def require_titles(account: Account, security_id: int, titles: int, first: date, until: date | None = None) -> None:
    """Refuses a sale that the account cannot deliver. Its message is for the account's own firm."""
    spare = prices.count_spare(account.id, security_id, first, until)
    if spare < titles:
        message = _("This account can deliver %(spare)s titles on that day, counting what is due in and out.")
        raise Conflict("not_available", message, attr="titles", spare=f"{spare:,}")


def require_meant(figures: Figures, rate_again: Decimal | None) -> None:
    if figures.is_rate_far:
        rules.require_retyped(figures.rate, figures.reference_rate, rate_again)


def require_reporto_meant(deal: Deal, again: Decimal | None) -> None:
    if deal.is_reporto_rate_far:
        rules.require_retyped(deal.reporto_rate, deal.reporto_reference, again, "reporto_rate_again")


def require_as_reviewed(figures: Figures, cash_seen: int | None) -> None:
    if cash_seen not in (None, figures.cash):
        raise Conflict("changed_meanwhile", _("The cash has changed since you reviewed it. Review it again."))
