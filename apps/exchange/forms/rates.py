from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import reviewed
from apps.core.acting import CONFIRMING_STEPS
from apps.core.forms import RateField, show_refusal
from apps.core.refusals import Refusal
from apps.exchange.rules.rates import Rate


class ByRate(forms.Form):
    """Adds a note's rate to a form that has a `price`. Its `clean` calls `price_by_rate`, which fills that in."""

    rate = RateField(label=_("Or a note's yield or spread (%)"), required=False)
    # The price that the review showed for the rate.
    rate_price = forms.DecimalField(required=False, widget=forms.HiddenInput)

    def drop_rate(self) -> None:
        for name in ("rate", "rate_price"):
            self.fields.pop(name, None)

    def read_rate(self) -> Rate | None:
        figure = self.cleaned_data.get("rate")
        return None if figure is None else Rate("rate", figure)

    def price_by_rate(self, find_price: Callable[[Rate], Decimal]) -> None:
        data: dict[str, Any] = self.cleaned_data
        if (rate := self.read_rate()) is None:
            return
        if data.get("price") is not None and "price" in self.changed_data:
            self.add_error("rate", gettext("Give either the rate or the price."))
            return
        try:
            price = find_price(rate)
        except Refusal as refusal:
            show_refusal(self, refusal)
            return
        if self.data.get("step") in CONFIRMING_STEPS and data["rate_price"] not in (None, price):
            self.add_error("rate", gettext("This rate now gives another price. Review it again."))
        data["price"] = price
        reviewed.carry(self, rate_price=price)
