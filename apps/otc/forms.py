from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core.forms import DayField, KeyedForm, PriceField, QuantityField, RateField, hint_if_empty, linked, offering
from apps.custody.models import Account, AccountKind, Cebur
from apps.otc import rules
from apps.otc.models import Side, Ticket
from apps.otc.queries import people
from apps.otc.services.quotes import Offer
from apps.otc.services.requests import Inquiry
from apps.otc.services.tickets import Proposal
from apps.participants.models import Organisation, User

_SIDES = [(Side.SELL, _("You sell")), (Side.BUY, _("You buy"))]
RETYPED = ("rate_again", "reporto_rate_again")


class _NoteField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.security.symbol} · {obj.security.name}"


class _AccountField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return obj.label


class DealingForm(KeyedForm):
    """It shows the account only to a firm that has clients, and a field in `RETYPED` only once it is asked for."""

    account = _AccountField(Account.objects.none(), label=_("Your account"), required=False)
    rate_again = RateField(label=_("The rate again (%)"), required=False, widget=forms.HiddenInput)

    def __init__(self, user: User, data: Any, **options: Any) -> None:
        super().__init__(data, **options)
        clients = people.list_accounts(user).filter(kind=AccountKind.CLIENT)
        offering(self, "account", clients)
        self.fields["account"].empty_label = AccountKind.OWN.label  # type: ignore[attr-defined]
        if not clients.exists():
            self.fields["account"].widget = forms.HiddenInput()
            # It may name the firm's own, which is no choice of this field.
            self.initial.pop("account", None)
        for name in RETYPED:
            if name in self.fields and data and data.get(name):
                self.ask_again(name)

    def ask_again(self, name: str) -> None:
        self.fields[name].widget = forms.TextInput({"class": "figure", "autocomplete": "off"})

    @property
    def account_id(self) -> int | None:
        account = self.cleaned_data["account"]
        return account.id if account else None


class _ReportoRetyping(forms.Form):
    reporto_rate_again = RateField(label=_("The reporto rate again (%)"), required=False, widget=forms.HiddenInput)


class ConfirmingForm(_ReportoRetyping, DealingForm):
    def __init__(self, user: User, data: Any, ticket: Ticket) -> None:
        super().__init__(user, data)
        if ticket.is_rate_far:
            self.ask_again("rate_again")
        if ticket.is_reporto_rate_far:
            self.ask_again("reporto_rate_again")


class _PricedForm(DealingForm):
    rate = RateField(label=_("Yield, or a floating note's spread (%)"), required=False)
    price = PriceField(label=_("Or the clean price"), required=False)
    cash_seen = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "rate" in data and "price" in data and (data["rate"] is None) == (data["price"] is None):
            self.add_error("rate", _("Give either the rate or the price."))
        return data

    def read_figure(self) -> tuple[str, Decimal]:
        data = self.cleaned_data
        return ("price", data["price"]) if data["rate"] is None else (rules.RATE, data["rate"])


class TicketForm(_PricedForm):
    side = forms.ChoiceField(label=pgettext_lazy("trade", "Side"), choices=_SIDES)
    symbol = _NoteField(Cebur.objects.none(), label=_("Security"))
    counterparty = forms.ModelChoiceField(Organisation.objects.none(), label=_("Counterparty"))
    titles = QuantityField(label=_("Titles"))
    settles_on = DayField(label=_("Settlement date"), help_text=_("From today to four business days on."))
    replaces = forms.IntegerField(min_value=1, max_value=2**62, required=False, widget=forms.HiddenInput)

    field_order = ["side", "symbol", "counterparty", "titles", "rate", "price", "rate_again", "settles_on"]

    def __init__(self, user: User, data: Any, **options: Any) -> None:
        super().__init__(user, data, **options)
        offering(self, "symbol", people.list_notes())
        offering(self, "counterparty", people.list_others(user))

    def read_proposal(self) -> Proposal:
        data = self.cleaned_data
        given, figure = self.read_figure()
        return Proposal(
            security_id=data["symbol"].pk,
            side=data["side"],
            counterparty_id=data["counterparty"].id,
            titles=data["titles"],
            given=given,
            figure=figure,
            settles_on=data["settles_on"],
            account_id=self.account_id,
            rate_again=data["rate_again"],
            ends_on=data.get("ends_on"),
            haircut=data.get("haircut"),
            reporto_rate=data.get("reporto_rate"),
            reporto_rate_again=data.get("reporto_rate_again"),
            replaces_id=data["replaces"],
        )


class ReportoForm(_ReportoRetyping, TicketForm):
    side = forms.ChoiceField(
        label=pgettext_lazy("trade", "Side"),
        choices=[(Side.SELL, _("You sell and buy back")), (Side.BUY, _("You buy and sell back"))],
    )
    haircut = RateField(label=_("Haircut (%)"), required=False, help_text=_("Taken off the dirty price."))
    reporto_rate = RateField(label=_("Reporto rate (%)"))
    ends_on = DayField(label=_("End date"))

    field_order = [*TicketForm.field_order, "ends_on", "haircut", "reporto_rate", "reporto_rate_again"]


class RequestForm(DealingForm):
    side = forms.ChoiceField(label=pgettext_lazy("trade", "Side"), choices=_SIDES)
    symbol = _NoteField(Cebur.objects.none(), label=_("Security"))
    titles = QuantityField(label=_("Titles"))
    settles_on = DayField(label=_("Settlement date"), help_text=_("From today to four business days on."))
    minutes = forms.IntegerField(label=_("Open for (minutes)"), initial=5)
    dealers = forms.ModelMultipleChoiceField(
        Organisation.objects.none(),
        label=_("Firms to ask"),
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Up to ten. None of them learns who else was asked."),
    )

    field_order = ["side", "symbol", "titles", "settles_on", "account"]

    def __init__(self, user: User, data: Any, **options: Any) -> None:
        super().__init__(user, data, **options)
        offering(self, "symbol", people.list_notes())
        offering(self, "dealers", people.list_answering(user))
        hint_if_empty(self, dealers=linked(gettext("No firm has agreed to quote to yours yet."), "otc-counterparties"))

    def read_inquiry(self) -> Inquiry:
        data = self.cleaned_data
        return Inquiry(
            security_id=data["symbol"].pk,
            side=data["side"],
            titles=data["titles"],
            dealer_ids=tuple(sorted(dealer.id for dealer in data["dealers"])),
            minutes=data["minutes"],
            settles_on=data["settles_on"],
            account_id=self.account_id,
        )


class QuoteForm(_PricedForm):
    field_order = ["rate", "price", "rate_again"]

    def read_offer(self) -> Offer:
        given, figure = self.read_figure()
        again = self.cleaned_data["rate_again"]
        return Offer(given=given, figure=figure, account_id=self.account_id, rate_again=again)


class HitForm(KeyedForm):
    rate_again = RateField(label=_("The rate again (%)"), required=False)

    def __init__(self, data: Any, *, is_off_market: bool) -> None:
        super().__init__(data)
        if not is_off_market:
            self.fields["rate_again"].widget = forms.HiddenInput()


class TradeFilter(forms.Form):
    first = DayField(label=_("From"), required=False)
    last = DayField(label=_("To"), required=False)
    off_market = forms.BooleanField(label=_("Only those off the market"), required=False)
