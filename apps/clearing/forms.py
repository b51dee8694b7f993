from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import ActionKind, Basis
from apps.clearing.rules.actions import TAKES
from apps.core.forms import DayField, KeyedForm, MomentField, PriceField, QuantityField, ReasonForm
from apps.custody.forms import account_field
from apps.custody.models import Security
from apps.exchange.models import Listing

_TOLD = _("I declare under oath that any client behind this trade has been told")


class RequestForm(ReasonForm):
    basis = forms.ChoiceField(
        label=_("Grounds"),
        widget=forms.RadioSelect,
        choices={
            Basis.AGREEMENT.value: _("By agreement: the counterparty confirms, and each pays a fee"),
            Basis.ERROR.value: _("An error in our order: within 15 minutes, for all its trades, and we pay a fee"),
        },
    )
    clients_told = forms.BooleanField(label=_TOLD, required=False)
    field_order = ["basis"]

    def offer_only(self, grounds: list[str]) -> None:
        field: Any = self.fields["basis"]
        field.choices = [choice for choice in field.choices if choice[0] in grounds]


class PeriodForm(ReasonForm):
    listing = forms.ModelChoiceField(
        Listing.objects.none(), label=_("Instrument"), required=False, empty_label=_("All")
    )
    starts = MomentField(label=_("From"))
    ends = MomentField(label=_("To"))
    field_order = ["listing", "starts", "ends"]

    def clean(self) -> None:
        starts = self.cleaned_data.get("starts")
        ends = self.cleaned_data.get("ends")
        if starts and ends and ends < starts:
            self.add_error("ends", _("The period cannot end before it starts."))


class StepForm(KeyedForm):
    reason = forms.CharField(label=_("Comment (optional)"), max_length=300, required=False)
    clients_told = forms.BooleanField(label=_TOLD, required=False)


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300)


_AMOUNTS = {
    "subscription": _("Price of a new share (MXN)"),
    **dict.fromkeys(("spin_off", "distribution"), _("Value that leaves each share (MXN)")),
}


class ActionForm(KeyedForm):
    """It has only the fields that its kind takes."""

    security = forms.ModelChoiceField(Security.objects.none(), label=_("Security"), empty_label="—")
    old = QuantityField(label=_("For every (titles held)"))
    new = QuantityField(label=_("New titles"))
    target = forms.CharField(label=_("Symbol of the new titles"), max_length=20)
    amount = PriceField(label=_("Pesos a share"))
    declared_as = forms.CharField(
        label=_("As declared in another currency (optional)"), max_length=40, required=False, help_text="USD 0.05"
    )
    exercise_date = DayField(
        label=_("Exercise date"), help_text=_("Cash is paid on it. The ex-date is the business day before.")
    )
    last_day = DayField(label=_("Last day to subscribe"))
    ex_date = DayField(label=_("Another ex-date (optional)"), required=False)
    ex_date_reason = forms.CharField(
        label=_("Why that ex-date"), max_length=300, required=False, help_text=_("The market is told.")
    )
    is_tradable = forms.BooleanField(label=_("The coupon is traded"), required=False)

    def __init__(self, data: Any, *, kind: ActionKind, is_operator: bool) -> None:
        super().__init__(data)
        self.fields["amount"].label = _AMOUNTS.get(kind, self.fields["amount"].label)
        if kind == ActionKind.EXCHANGE:
            self.fields["target"].required = False
            self.fields["target"].help_text = _("Empty keeps the same symbol.")
        takes = {"key", "security", "exercise_date", *TAKES[kind]}
        if is_operator:
            takes |= {"ex_date", "ex_date_reason"}
        self.fields = {name: field for name, field in self.fields.items() if name in takes}

    def clean(self) -> None:
        if self.cleaned_data.get("ex_date") and self.cleaned_data.get("ex_date_reason") == "":
            self.add_error("ex_date_reason", _("Say why the usual ex-date will not do."))


class SubscribeForm(KeyedForm):
    account = account_field(_("Account"))
    coupons = QuantityField(label=_("Coupons to use"))


class ExerciseForm(KeyedForm):
    account = account_field(_("Account"))
    titles = QuantityField(label=_("Titles"))
