from django import template
from django.utils.translation import gettext

from apps.core.refusals import Refusal
from apps.routing.models import Skip

register = template.Library()


@register.filter
def explained(refusal: Refusal) -> str:
    return refusal.detail(gettext)


@register.filter
def skipped(code: str) -> str:
    return str(Skip(code).label)
