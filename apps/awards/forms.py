from functools import partial
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.awards.queries.books import Choice
from apps.bids.rules.udis import read_amount_in
from apps.convocatorias.models import Auction
from apps.core.forms import AmountField, DayField, KeyedForm, RateField


def amount_field(unit: str) -> AmountField:
    field = AmountField(label=_("Amount to issue (%(unit)s)") % {"unit": unit}, required=False)
    field.read = partial(read_amount_in, unit=unit)
    return field


class ChoiceForm(forms.Form):
    """One issue's part of a decision."""

    amount = AmountField(required=False)
    cutoff = RateField(required=False)
    reference_rate = RateField(required=False)
    void = forms.BooleanField(label=_("Declare this issue void"), required=False)

    @classmethod
    def of(cls, auction: Auction, posted: Any, *, void: bool | None) -> "ChoiceForm":
        """Returns an issue's form, bound to the target until something is posted. `void` overrides what was."""
        prefix = f"a{auction.id}"
        data = posted.dict() if posted else {}
        if void or not posted:
            data.setdefault(f"{prefix}-amount", f"{auction.target:,.0f}")
        if void is not None:
            data[f"{prefix}-void"] = void
        form = cls(data, prefix=prefix)
        form.fields["amount"] = amount_field(auction.amount_unit)
        return form

    def choice(self) -> Choice | None:
        """Returns what was chosen, or None if it cannot be read."""
        is_valid = self.is_valid()
        if self.cleaned_data["void"]:
            self.errors.clear()
            return Choice(None)
        if is_valid and self.cleaned_data["amount"] is None:
            self.add_error("amount", _("Enter the amount to issue."))
        if self.errors:
            return None
        return Choice(self.cleaned_data["amount"], self.cleaned_data["cutoff"], self.cleaned_data["reference_rate"])

    def drop_reference(self) -> None:
        """Forgets a reference that was typed before the desk published one."""
        self.data = {name: value for name, value in self.data.items() if name != self.add_prefix("reference_rate")}
        self.full_clean()


class StrikeForm(KeyedForm):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=300,
        help_text=_("The bidder reads it, and it stays in the record."),
        widget=forms.TextInput({"autofocus": True}),
    )


class CorrectionForm(KeyedForm):
    client = forms.CharField(
        label=_("The right client"),
        max_length=200,
        required=False,
        help_text=_("Type a name or a contract from your register, or a new name."),
        widget=forms.TextInput({"list": "register", "autocomplete": "off", "autofocus": True}),
    )
    is_own = forms.BooleanField(label=_("It was for no client: own account, or to be assigned"), required=False)
    version = forms.IntegerField(widget=forms.HiddenInput)

    def clean(self) -> None:
        if "client" in self.cleaned_data and bool(self.cleaned_data["client"]) == self.cleaned_data["is_own"]:
            self.add_error("client", _("Name a client, or else tick that it was for none."))

    def catch_up(self, version: int) -> None:
        """For a form that was refused as stale, and is drawn again under the client as it now stands."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["version"] = version


class AwardDayForm(forms.Form):
    day = DayField(label=_("Decided on"), required=False)
    only_won = forms.BooleanField(label=_("Only what was won"), required=False)


class VerifyForm(forms.Form):
    record = forms.FileField(label=_("The auction's record (JSON)"), widget=forms.FileInput({"accept": ".json"}))
    receipt = forms.FileField(
        label=_("Your signed receipt (JSON), if you have one"),
        required=False,
        widget=forms.FileInput({"accept": ".json"}),
    )
