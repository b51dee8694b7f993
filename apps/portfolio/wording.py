"""The names that the pages, the sheets and the iCalendar file share."""

from typing import Any

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.custody.models import Account, Movement
from apps.notes.rules import marks
from apps.portfolio.queries import calendar
from apps.portfolio.queries.holdings import Holding
from apps.portfolio.queries.scopes import Scope

SOURCES = {marks.VENDOR: _("Vector"), marks.TRADE: _("Trade"), marks.PLACEMENT: _("Placement")}
KINDS: dict[str, Any] = {
    **dict(Movement.choices),
    calendar.AWARD: _("Award"),
    calendar.PRINCIPAL: _("Principal"),
}
STATUSES = {
    calendar.DUE: pgettext_lazy("cash", "Due"),
    calendar.OVERDUE: pgettext_lazy("cash", "Overdue"),
    calendar.SETTLED: pgettext_lazy("cash", "Settled"),
    calendar.ELSEWHERE: pgettext_lazy("cash", "On titles kept elsewhere"),
}


def name_account(account: Account) -> str:
    return str(account.contract) if hasattr(account, "contract") else account.label


def name_scope(scope: Scope) -> str:
    if scope.is_of_the_firm:
        return scope.user.organisation.name
    return name_account(scope.account) if scope.account else gettext("All your contracts")


def explain_obstacle(holding: Holding) -> str:
    return holding.obstacle.detail(gettext) if holding.obstacle else ""
