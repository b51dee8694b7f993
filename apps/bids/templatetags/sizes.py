from django import template

from apps.bids import wording

register = template.Library()
register.filter(wording.describe_size)
