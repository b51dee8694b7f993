from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import KeyedForm, PriceField, QuantityField
from apps.custody.models import Security
from apps.exchange.models import Side
from apps.orders.forms.instructions import OriginForm
from apps.orders.models import Contract


class GroupForm(KeyedForm):
    orders = forms.TypedMultipleChoiceField(
        label=_("Orders"), coerce=int, widget=forms.CheckboxSelectMultiple({"class": "single"})
    )
    is_directed = forms.BooleanField(label=_("The client will direct the split, by 18:00"), required=False)


class SplitForm(OriginForm):
    def __init__(self, data: Any, *, contracts: Iterable[Contract], **options: Any) -> None:
        super().__init__(data, **options)
        self.numbers = {f"to_{one.id}": one.number for one in contracts}
        self.fields = {
            name: QuantityField(label=_("Titles for contract %(number)s") % {"number": number}, required=False)
            for name, number in self.numbers.items()
        } | self.fields

    def shares(self) -> dict[str, int]:
        return {number: self.cleaned_data[name] or 0 for name, number in self.numbers.items()}


class PackageForm(KeyedForm):
    security = forms.ModelChoiceField(Security.objects.none(), label=_("Security"))
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices)
    qty = QuantityField(label=_("Titles"))
    price = PriceField(label=_("Limit price"))
    reason = forms.CharField(label=_("The opportunity"), max_length=300)
    short = forms.BooleanField(label=_("Short sale, with borrowed titles"), required=False)


class OfferForm(KeyedForm):
    contract = forms.ModelChoiceField(Contract.objects.none(), label=_("Contract"))
    qty = QuantityField(label=_("Titles"))
    reason = forms.CharField(label=_("Why this client, and this many"), max_length=300)
    total = forms.DecimalField(widget=forms.HiddenInput, required=False)
