from django import template

from apps.otc import wording
from apps.otc.queries import people

register = template.Library()
register.filter(wording.name_side)
register.filter(wording.name_source)
register.filter(wording.show_rate)
register.filter(people.may_deal)
