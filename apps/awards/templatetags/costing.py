from decimal import Decimal

from django import template

from apps.awards.queries.costing import Costing, Statement
from apps.awards.rules.allocation import Allocation

register = template.Library()


@register.filter
def state_outcome(costing: Costing, outcome: Allocation) -> Statement | None:
    return costing.state_outcome(outcome)


@register.filter
def all_in(costing: Costing, outcome: Allocation) -> Decimal | None:
    statement = costing.state_outcome(outcome)
    return statement.all_in if statement else None
