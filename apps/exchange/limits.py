"""The released name of `rules.limits`."""

from apps.exchange.rules.limits import USUAL_FILTERS, Limits, check_filters, stored

__all__ = ["USUAL_FILTERS", "Limits", "check_filters", "stored"]
