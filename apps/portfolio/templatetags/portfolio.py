from typing import Any

from django import template
from django.http import HttpRequest

from apps.core import clock, figures
from apps.participants.access import caller
from apps.portfolio import wording
from apps.portfolio.queries import calendar, scopes

register = template.Library()


@register.filter
def name_kind(item: calendar.Item) -> str:
    return str(wording.KINDS[item.kind])


@register.filter
def name_status(item: calendar.Item) -> str:
    return str(wording.STATUSES[item.status])


@register.filter
def write_amount(item: calendar.Item) -> str:
    """Without its sign, which its column gives."""
    return figures.NONE if item.amount is None else figures.centavos(abs(item.amount))


@register.inclusion_tag("portfolio/next_days.html")
def next_days(request: HttpRequest, account_id: int | None = None) -> dict[str, Any]:
    """The cash of the next five business days, for a home page."""
    days = calendar.list_next_days(scopes.find_scope(caller(request), account_id), clock.today())
    return {
        "days": days,
        "has_any": any(day.items for day in days),
        "is_overdue": any(item.status == calendar.OVERDUE for item in days[0].items),
        "query": f"?account={account_id}" if account_id else "",
    }
