import base64
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.models import model_to_dict
from django.utils.translation import gettext_lazy as _

from apps.clients import rules, wording
from apps.clients.models import RegisteredClient
from apps.clients.services.register import Limit, is_amount
from apps.core.edits import EditForm
from apps.core.forms import AmountField
from apps.notes.rules.ratings import BANDS
from apps.participants.models import Organisation


class ClientForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=rules.LONGEST_NAME, widget=forms.TextInput({"autofocus": True}))
    contract = forms.CharField(
        label=_("Contract"), max_length=20, required=False, help_text=_("Optional. A bid can name the client by it.")
    )
    rfc = forms.CharField(label="RFC", max_length=20, required=False, help_text=_("Optional."))
    is_active = forms.BooleanField(label=_("Active: offered when a bid's client is picked"), required=False)

    def __init__(self, data: Any, *, client: RegisteredClient | None, is_guarded: bool) -> None:
        super().__init__(data, initial=model_to_dict(client) if client else None, is_new=client is None)
        if client is None:
            del self.fields["is_active"]
        elif is_guarded:
            for name in ("name", "contract", "is_active"):
                self.fields[name].disabled = True


def _check_amount(amount: Decimal) -> None:
    if not is_amount(amount):
        raise forms.ValidationError(_("A limit is an amount in pesos, from zero up to 15 digits."))


def _name_field(issuer_id: int | None, band: int | None) -> str:
    return f"band_{band}" if band else f"issuer_{issuer_id or 'each'}"


class LimitsForm(EditForm):
    """Has a field for each issuer and each band. One that is left blank is no limit."""

    def __init__(self, data: Any, *, client: RegisteredClient, issuers: Iterable[Organisation]) -> None:
        initial = {_name_field(limit.issuer_id, limit.band): limit.amount for limit in client.limits.all()}
        super().__init__(data, initial=initial)
        labels: dict[tuple[int | None, int | None], Any] = {(None, None): _("Each issuer with no limit of its own")}
        labels |= {(issuer.id, None): issuer.name for issuer in issuers}
        labels |= {(None, band): wording.name_band(band) for band in BANDS}
        self.scopes = {_name_field(*scope): scope for scope in labels}
        for name, scope in self.scopes.items():
            self.fields[name] = AmountField(label=labels[scope], required=False, validators=[_check_amount])

    def list_issuer_fields(self) -> list[forms.BoundField]:
        return [self[name] for name, (_issuer, band) in self.scopes.items() if not band]

    def list_band_fields(self) -> list[forms.BoundField]:
        return [self[name] for name, (_issuer, band) in self.scopes.items() if band]

    def read_limits(self) -> list[Limit]:
        amounts = self.cleaned_data
        return [Limit(*scope, amounts[name]) for name, scope in self.scopes.items() if amounts[name] is not None]


class PreviewedSheetForm(forms.Form):
    """Carries a sheet of clients from its preview to the step that stores it."""

    content = forms.CharField()
    version = forms.CharField()

    def clean_content(self) -> bytes:
        try:
            return base64.b64decode(self.cleaned_data["content"], validate=True)
        except ValueError:
            raise forms.ValidationError(_("This is not Base64.")) from None
