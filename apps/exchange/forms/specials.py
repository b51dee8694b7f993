from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.core.calendar import MEXICO_CITY
from apps.core.forms import HourField, KeyedForm, PriceField, QuantityField, offering
from apps.exchange.forms.rates import ByRate
from apps.exchange.models import Average, Listing, Side
from apps.exchange.queries import rates
from apps.participants.models import Organisation


class _Special(KeyedForm):
    listing = forms.ModelChoiceField(Listing.objects.none(), label=_("Instrument"))
    qty = QuantityField(label=_("Quantity"))

    def __init__(self, data: Any, listings: QuerySet[Listing], **options: Any) -> None:
        super().__init__(data, **options)
        offering(self, "listing", listings)


class CrossForm(ByRate, _Special):
    price = PriceField(label=_("Price"), required=False)

    field_order = ["listing", "qty", "price", "rate"]

    def clean(self) -> None:
        data = self.cleaned_data
        if listing := data.get("listing"):
            self.price_by_rate(lambda rate: rates.find_price(listing, rate))
        if data.get("price") is None and not self.errors:
            self.add_error("price", self.fields["price"].error_messages["required"])

    def terms(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name not in ("rate", "rate_price")}


class RegistrationForm(CrossForm):
    reference = forms.CharField(
        label=_("The Comisión's authorisation"), max_length=100, help_text=_("The number and date of its Oficio.")
    )


class BlockForm(CrossForm):
    counterpart = forms.ModelChoiceField(
        Organisation.objects.none(),
        label=_("Counterparty"),
        required=False,
        empty_label=_("None: we are on both sides"),
    )
    side = forms.ChoiceField(label=_("Our side"), choices=Side.choices)

    def clean(self) -> None:
        super().clean()
        if not self.cleaned_data.get("counterpart"):
            self.cleaned_data.pop("side", None)


class ExceptionForm(_Special):
    average = forms.ChoiceField(label=_("Average"), choices=Average.choices)
    starts = HourField(label=_("From"))
    ends = HourField(label=_("To"))
    reference = forms.CharField(
        label=_("The trustee's notice"),
        max_length=100,
        help_text=_("Of the certificates that are created or cancelled."),
    )

    def terms(self, today: date) -> dict[str, Any]:
        period = {name: datetime.combine(today, self.cleaned_data[name], MEXICO_CITY) for name in ("starts", "ends")}
        return self.cleaned_data | period
