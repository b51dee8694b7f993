from collections.abc import Iterable
from typing import Any

from django import forms
from django.core import signing
from django.utils.translation import gettext_lazy as _

from apps.allocations.wording import candidate, describe_terms
from apps.core.edits import refuse_changes
from apps.core.forms import KeyedForm, PriceField, QuantityField
from apps.custody.models import Security
from apps.exchange.models import Side
from apps.orders.forms.instructions import OriginForm
from apps.orders.models import Contract, Order

_SALT = "grouping"


class GroupForm(KeyedForm):
    orders = forms.TypedMultipleChoiceField(
        label=_("Orders"), coerce=int, widget=forms.CheckboxSelectMultiple({"class": "single"})
    )
    is_directed = forms.BooleanField(label=_("The client will direct the split, by 18:00"), required=False)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, candidates: Iterable[Order]) -> None:
        self.candidates = {order.pk: order for order in candidates}
        self.terms = {str(pk): describe_terms(order) for pk, order in self.candidates.items()}
        super().__init__(data, initial={"seen": signing.dumps(self.terms, salt=_SALT, compress=True)})
        self["orders"].field.choices = [(pk, candidate(order)) for pk, order in self.candidates.items()]  # type: ignore[attr-defined]

    def list_chosen(self) -> list[Order]:
        """Returns the chosen orders. If one has changed since the form was drawn it refuses, and is drawn anew."""
        chosen = [self.candidates[pk] for pk in self.cleaned_data["orders"]]
        if not self.cleaned_data["seen"]:
            return chosen
        try:
            seen = signing.loads(self.cleaned_data["seen"], salt=_SALT)
        except signing.BadSignature:
            seen = {}
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["seen"] = self.initial["seen"]
        compared = [(order, seen.get(str(order.pk), "—"), self.terms[str(order.pk)]) for order in chosen]
        refuse_changes(
            (f"{_('Folio')} {order.instruction.folio}", was, now) for order, was, now in compared if was != now
        )
        return chosen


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
