from django import template

from apps.awards import wording

register = template.Library()
register.simple_tag(wording.prices, name="own_prices")
register.filter(wording.price_in)
