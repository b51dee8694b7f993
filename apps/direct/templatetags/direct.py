from django import template

from apps.core import clock
from apps.direct.queries import list_waiting
from apps.participants.models import User

register = template.Library()


@register.inclusion_tag("direct/waiting.html")
def direct_deals_waiting(user: User) -> dict[str, object]:
    return {"waiting": list_waiting(user, clock.now())}
