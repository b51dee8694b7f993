from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import AmountField, DayField, RateField
from apps.custody.models import Security
from apps.orders.models import Capacity, ClientKind, Liquidity, Policy
from apps.orders.services.clients import DECLARED
from apps.participants.models import User


class PersonChoice(forms.ModelChoiceField[User]):
    def __init__(self, **options: Any) -> None:
        super().__init__(User.objects.none(), required=False, **options)

    def label_from_instance(self, obj: User) -> str:
        return f"{obj.name} ({obj.username})"


class ClientForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=150)
    tax_id = forms.CharField(label=_("RFC (optional)"), max_length=20, required=False)
    kind = forms.ChoiceField(label=_("Kind of client"), choices=ClientKind.choices[:-1])
    adviser = PersonChoice(label=_("Adviser"))
    investments = AmountField(
        label=_("Average investments in the last year (MXN)"),
        required=False,
        help_text=_("This and what follows decide whether it may instruct the desk."),
    )
    income_last_year = AmountField(label=_("Gross income last year (MXN)"), required=False)
    income_year_before = AmountField(label=_("Gross income the year before (MXN)"), required=False)
    traded_before = AmountField(
        label=_("Traded with the firm in twelve months, outside this system (MXN)"), required=False
    )
    has_tools = forms.BooleanField(label=_("It has the means to follow its instructions"), required=False)
    declared_on = DayField(label=_("Declaration for the desk signed on"), required=False)

    def clean(self) -> None:
        self.cleaned_data |= {name: self.cleaned_data.get(name) or Decimal(0) for name in DECLARED}


class ContractForm(EditForm):
    number = forms.CharField(label=_("Contract number"), max_length=20)
    commission_pct = RateField(label=_("Commission (%)"))
    starts_on = DayField(label=_("In force from"))
    ends_on = DayField(label=_("In force until (optional)"), required=False)
    is_discretionary = forms.BooleanField(label=_("Discretionary"), required=False)
    is_taxable = forms.BooleanField(label=_("Bears ISR on its notes"), required=False)


class PersonForm(EditForm):
    name = forms.CharField(label=_("Name"), max_length=150)
    tax_id = forms.CharField(
        label=_("RFC (optional)"),
        max_length=20,
        required=False,
        help_text=_("With it, this person's orders on several contracts can be grouped."),
    )
    capacity = forms.ChoiceField(label=_("Capacity"), choices=Capacity.choices)
    user = PersonChoice(
        label=_("Signs in as (optional)"), help_text=_("Invite the user first, in Settings, with the role Client.")
    )
    is_active = forms.BooleanField(label=_("May instruct"), required=False, initial=True)


class AgreementForm(forms.Form):
    title = forms.CharField(label=_("Name"), max_length=150, initial=_("Brokerage contract"))
    content = forms.FileField(label=_("Signed PDF"), widget=forms.FileInput({"accept": ".pdf"}))

    def clean_content(self) -> bytes:
        return self.cleaned_data["content"].read()


class SettingsForm(EditForm):
    policy = forms.ChoiceField(label=_("Priority at the desk"), choices=Policy.choices)
    band_pct = RateField(label=_("Price band (% from the last price), or 0 for none"))
    buy_protection_pct = RateField(label=_("Protection of a purchase (%)"))
    sell_protection_pct = RateField(label=_("Protection of a sale (%)"))
    sic_buy_protection_pct = RateField(label=_("Protection of a SIC purchase (%)"))
    sic_sell_protection_pct = RateField(label=_("Protection of a SIC sale (%)"))
    iva_pct = RateField(label=_("IVA (%)"))
    index = forms.ModelChoiceField(Security.objects.none(), label=_("Stands for the market's index"), required=False)


class UdiForm(forms.Form):
    day = DayField(label=_("Date"))
    value = RateField(label=_("Pesos a UDI"))


class ClassificationForm(EditForm):
    security = forms.ModelChoiceField(Security.objects.none(), label=_("Security"))
    liquidity = forms.ChoiceField(label=_("Liquidity"), choices=Liquidity.choices, initial=Liquidity.HIGH)
    is_sic = forms.BooleanField(label=_("Listed in the SIC"), required=False)
    is_restricted = forms.BooleanField(label=_("The firm may not hold it overnight"), required=False)
