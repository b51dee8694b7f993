from datetime import datetime
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import AmountField, HourField, KeyedForm, QuantityField, RateField
from apps.custody.forms import ForwardPeriodForm
from apps.exchange.engine.admission import FIELDS, LARGEST_QTY
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import ticket
from apps.exchange.wording import VALIDITIES
from apps.orders import wording
from apps.orders.models import Channel, Contract, Ground, Method, Order, Person, Route, Status, Urgency
from apps.orders.queries import clients, firm
from apps.orders.rules.algorithms import TAKES
from apps.orders.services.checks import OWN_CHANNELS
from apps.orders.services.instructions import Terms
from apps.orders.services.records import AMENDABLE, Origin
from apps.participants.models import Role, User

_RATES = ("commission_pct", "iva_pct")


class OriginForm(KeyedForm):
    """Asks how it came, of whoever keys it for a client."""

    channel = forms.ChoiceField(label=_("Channel"), initial=Channel.PHONE)
    person = forms.ModelChoiceField(Person.objects.none(), label=_("Given by"), required=False)
    reference = forms.CharField(label=_("Recording or letter"), max_length=100, required=False)

    def __init__(self, data: Any, *, user: User, contract: Contract, **options: Any) -> None:
        super().__init__(data, **options)
        if user.role == Role.CLIENT or contract.is_own:
            self.fields = {
                name: field
                for name, field in self.fields.items()
                if name not in OriginForm.declared_fields or name == "key"
            }
            return
        left_out = (*OWN_CHANNELS, *[Channel.DISCRETION] * (not contract.is_discretionary))
        self["channel"].field.choices = [one for one in Channel.choices if one[0] not in left_out]  # type: ignore[attr-defined]
        people = self["person"].field.queryset = contract.people.filter(is_active=True).order_by("id")  # type: ignore[attr-defined]
        self["person"].field.initial = people[0] if len(people) == 1 else None

    @property
    def is_spoken(self) -> bool:
        """Whether it must be read back to the client."""
        return self.origin().channel in (Channel.PHONE, Channel.PERSON)

    def origin(self) -> Origin:
        data = self.cleaned_data
        return Origin(
            data.get("channel", Channel.WEB), data.get("person") and data["person"].id, data.get("reference", "")
        )


def _guidance_fields() -> dict[str, forms.Field]:
    """Named as their refusals name them. Each tells the page's script which ways of working take it."""
    fields: dict[str, forms.Field] = {
        "starts": HourField(),
        "ends": HourField(),
        "interval": QuantityField(),
        "rate_pct": RateField(),
        "urgency": forms.TypedChoiceField(choices=[("", "—"), *Urgency.choices], coerce=int, empty_value=None),
    }
    for name, field in fields.items():
        field.label, field.required = wording.GUIDANCE[name], False
        field.widget.attrs["data-methods"] = " ".join(method for method, takes in TAKES.items() if name in takes)
    return {f"guidance.{name}": field for name, field in fields.items()}


class InstructionForm(OriginForm, ticket.TicketForm):
    symbol = forms.ChoiceField(label=_("Security"))
    route = forms.ChoiceField(label=_("Route"), choices=Route.choices)
    qty = QuantityField(label=_("Titles"), required=False)
    amount = AmountField(label=_("Or an amount (MXN)"), required=False)
    short = forms.BooleanField(label=_("Short sale, with borrowed titles"), required=False)  # type: ignore[assignment]
    venue = forms.ChoiceField(label=_("Venue"), required=False)
    method = forms.ChoiceField(
        label=_("Way of working"), choices={"": _("As the desk sees fit"), **dict(Method.choices)}, required=False
    )
    ground = forms.ChoiceField(
        label=_("Exception, as the client is not eligible"), choices={"": "—", **dict(Ground.choices)}, required=False
    )
    quoted_commission_pct = forms.DecimalField(widget=forms.HiddenInput, required=False, max_digits=7)
    quoted_iva_pct = forms.DecimalField(widget=forms.HiddenInput, required=False, max_digits=7)
    field_order = [
        *("side", "symbol", "type", "qty", "amount", "price", "limit", "mode", "validity", "time", "day"),
        *("peak", "min_qty", "route", "venue", "method", *(f"guidance.{name}" for name in wording.GUIDANCE)),
        *("ground", "channel", "person", "reference", "short"),
    ]

    def __init__(self, data: Any, *, user: User, contract: Contract, now: datetime, **options: Any) -> None:
        super().__init__(data, user=user, contract=contract, now=now, **options)
        self.fields |= _guidance_fields()
        self.order_fields(self.field_order)
        is_eligible = contract.is_own or not clients.shortfall(contract.client, self.today)
        routes = [Route.BOOK] * (not contract.is_own) + [Route.DESK] * (is_eligible or user.role != Role.CLIENT)
        choices = {
            "symbol": [("", "—"), *clients.tradable(user).values_list("symbol", "symbol")],
            "venue": [("", _("The best one")), *firm.venues(user).values_list("code", "code")],
            "route": [(route, route.label) for route in routes],
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]
        if is_eligible or user.role == Role.CLIENT:
            del self.fields["ground"]

    def keep_review(self, order: Order) -> None:
        """Makes the confirmation carry the rates that the review shows."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        for name in _RATES:
            self.data[f"quoted_{name}"] = str(getattr(order, name))

    def quoted_rates(self) -> dict[str, Any]:
        return {name: pct for name in _RATES if (pct := self.cleaned_data[f"quoted_{name}"]) is not None}

    def terms(self) -> Terms:
        data, asked = self.cleaned_data, vars(self.ticket())
        asked["short"] = bool(asked.pop("short_for"))
        at_desk: dict[str, Any] = {
            name: data.get(name) or None for name in ("method", "ground") if data["route"] == Route.DESK
        }
        takes = TAKES.get(at_desk.get("method") or "", ())
        guidance = {name: value for name in takes if (value := data[f"guidance.{name}"]) is not None}
        return Terms(
            guidance=guidance or None,
            **asked,
            **at_desk,
            **{name: data[name] for name in ("symbol", "route", "amount")},
            venue=data["venue"] or None,
        )


class AmendForm(OriginForm, ticket.TermsForm, EditForm):
    reviewed_qty = forms.IntegerField(widget=forms.HiddenInput, required=False)
    peak = QuantityField(label=_("Visible part (optional)"), required=False)
    field_order = ["qty", "price", "limit", "validity", "time", "day", "peak", "min_qty"]

    def __init__(self, data: Any, *, user: User, order: Order, now: datetime) -> None:
        assert order.contract is not None
        initial = {name: getattr(order, name) for name in AMENDABLE} | ticket.validity_of(order.until, now)
        if "time" in initial:
            # The field has no seconds, and leaving it alone must not change the validity.
            initial["time"] = initial["time"].replace(second=0, microsecond=0)
        super().__init__(data, user=user, contract=order.contract, now=now, initial=initial)
        self.order = order
        takes = FIELDS[order.type]
        dropped = {name for name in ("price", "limit", "peak", "min_qty") if name not in takes}
        dropped |= set() if "until" in takes and order.tif == "day" else {"validity", "time", "day"}
        if order.type == "market_protected" and order.route == Route.BOOK:
            dropped.add("price")
        self.fields = {name: field for name, field in self.fields.items() if name not in dropped}
        if order.amount and not order.executed:
            self.fields["qty"].help_text = _("It is by amount. Leave this alone, and a new price works it out again.")
        self.fields["qty"].label = _("Total titles, with those already traded")
        if isinstance(validity := self.fields.get("validity"), forms.ChoiceField):
            validity.choices = [(n, VALIDITIES[n]) for n in ticket.validities(order.type) if n not in ("ioc", "fok")]

    def clean_qty(self) -> int:
        """One that the exchange could not hold cannot be read back in words either."""
        if (qty := self.cleaned_data["qty"]) > LARGEST_QTY:
            raise forms.ValidationError(gettext(REFUSALS["qty_invalid"]))
        return qty

    def seen_terms(self) -> dict[str, Any]:
        """Returns the terms that this form was checked against, to check again under the firm's lock."""
        return {name: getattr(self.order, name) for name in AMENDABLE}

    def keep_review(self, changed: Order) -> None:
        """Makes the confirmation carry the quantity that the review shows."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["reviewed_qty"] = str(changed.qty)

    def changes(self) -> dict[str, Any]:
        edited = {"until" if name in ("validity", "time", "day") else name for name in self.changed_data}
        return {name: self.cleaned_data[name] for name in AMENDABLE if name in edited}


class SearchForm(ForwardPeriodForm):
    q = forms.CharField(label=_("Folio, contract or client"), max_length=100, required=False)
    symbol = forms.CharField(label=_("Symbol"), max_length=20, required=False)
    state = forms.ChoiceField(
        label=_("State"),
        choices={"": _("All"), "live": _("Still open"), **dict(Status.choices), "refused": _("Refused")},
        required=False,
    )
    channel = forms.ChoiceField(
        label=_("Channel"), choices={"": _("Any channel"), **dict(Channel.choices)}, required=False
    )
    field_order = ["q", "symbol", "state", "channel"]
