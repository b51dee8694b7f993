"""Offers `core.figures` to every template, as filters of the same names."""

from django import template

from apps.core import figures

register = template.Library()
register.filter(figures.pesos)
register.filter(figures.amount_in)
register.filter(figures.whole_in)
register.filter(figures.whole)
register.filter(figures.cash)
register.filter(figures.centavos)
register.filter(figures.held)
register.filter(figures.rate)
register.filter(figures.price)
register.filter(figures.in_words)
register.filter(figures.day)
register.filter(figures.month)
register.filter(figures.hour)
register.filter(figures.moment)
register.filter(figures.deadline)
register.filter(figures.stamp)
register.filter(figures.millis)
