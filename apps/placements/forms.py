from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, KeyedForm, PriceField, QuantityField, offering
from apps.custody.models import Kind, Security
from apps.custody.queries.accounts import securities
from apps.exchange.models import Side, Venue
from apps.participants.models import Role
from apps.participants.queries.directory import with_role
from apps.placements.models import Method


class PlacementForm(KeyedForm):
    method = forms.ChoiceField(label=_("Method"), choices=Method.choices[1:])
    venue = forms.ModelChoiceField(Venue.objects.none(), label=_("Venue"), empty_label=None)
    issuer = forms.ModelChoiceField(with_role(Role.ISSUER), label=_("Issuer"), empty_label="—")
    symbol = forms.CharField(label=_("Symbol"), max_length=20)
    name = forms.CharField(label=_("Name"), max_length=150)
    titles = QuantityField(label=_("Titles"))
    price = PriceField(label=_("Price"), help_text=_("Trading starts from it."))


class ShareForm(PlacementForm):
    kind = forms.ChoiceField(label=_("Type"), choices=[(one.value, one.label) for one in (Kind.EQUITY, Kind.TRACKER)])
    field_order = ["method", "kind"]


class WarrantForm(PlacementForm):
    underlying = forms.ModelChoiceField(Security.objects.none(), label=_("Underlying"))
    right = forms.ChoiceField(label=_("Type"), choices={"call": _("Call"), "put": _("Put")})
    strike = PriceField(label=_("Strike"))
    ratio = PriceField(label=_("Titles that one covers"), initial="1")
    expires_on = DayField(label=_("Expires"))

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        offering(self, "underlying", securities().filter(kind__in=(Kind.EQUITY, Kind.TRACKER)))


class AnswerForm(KeyedForm):
    answer = forms.ChoiceField(
        label=_("Answer"),
        widget=forms.RadioSelect,
        choices={"accept": _("Accept it, and list it"), "decline": _("Decline")},
    )
    reason = forms.CharField(label=_("Comment (optional)"), max_length=300, required=False)
    titles = forms.DecimalField(widget=forms.HiddenInput, required=False)
    price = forms.DecimalField(widget=forms.HiddenInput, required=False)
    strike = forms.DecimalField(widget=forms.HiddenInput, required=False)
    ratio = forms.DecimalField(widget=forms.HiddenInput, required=False)


class OverAllotmentForm(KeyedForm):
    titles = QuantityField(label=_("Titles"))


class StabilisationForm(KeyedForm):
    day = DayField(label=_("Day"))
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices)
    qty = QuantityField(label=_("Quantity"))
    price = PriceField(label=_("Price"))
