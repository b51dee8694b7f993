from datetime import date
from decimal import Decimal

from django import template
from django.utils.translation import gettext

from apps.core.refusals import Refusal
from apps.orders.models import Contract
from apps.routing.models import Skip

register = template.Library()


@register.filter
def explained(refusal: Refusal) -> str:
    return refusal.detail(gettext)


@register.filter
def skipped(code: str) -> str:
    return str(Skip(code).label)


@register.filter
def in_force(contract: Contract, day: date) -> bool:
    return contract.is_valid_on(day)


@register.filter
def percent(value: Decimal) -> str:
    return f"{value.normalize():f}%"


@register.filter
def signed(value: Decimal) -> str:
    return f"{value.normalize():+f}%"
