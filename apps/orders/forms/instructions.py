from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec.structs import asdict

from apps.core import reviewed
from apps.core.edits import EditForm
from apps.core.forms import AmountField, HourField, KeyedForm, QuantityField, RateField
from apps.custody.forms import ForwardPeriodForm
from apps.custody.models import Kind
from apps.exchange.engine.admission import FIELDS, LARGEST_QTY
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import ticket
from apps.exchange.queries import rates
from apps.exchange.rules.rates import Rate
from apps.exchange.wording import VALIDITIES
from apps.orders import wording
from apps.orders.models import AMENDABLE, Channel, Contract, Ground, Method, Order, Person, Route, Status, Urgency
from apps.orders.queries import clients, firm, prices
from apps.orders.rules.algorithms import TAKES
from apps.orders.services.checks import OWN_CHANNELS
from apps.orders.services.instructions import Terms
from apps.orders.services.records import Origin
from apps.participants.models import Role, User

_RATES = ("commission_pct", "iva_pct")
_GUIDANCE_FIELDS = [f"guidance.{name}" for name in wording.GUIDANCE]
_VALIDITY_FIELDS = ("validity", "time", "day")


def _set_choices(field: forms.Field, choices: list[tuple[Any, Any]]) -> None:
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices


def _list_channels(contract: Contract) -> list[tuple[str, Any]]:
    """Returns the channels by which an adviser or a trader may have taken this contract's instruction."""
    left_out = list(OWN_CHANNELS)
    if not contract.is_discretionary:
        left_out.append(Channel.DISCRETION)
    return [(channel, label) for channel, label in Channel.choices if channel not in left_out]


class OriginForm(KeyedForm):
    """Asks whoever keys an instruction for a client how it came, and from whom."""

    channel = forms.ChoiceField(label=_("Channel"), initial=Channel.PHONE)
    person = forms.ModelChoiceField(Person.objects.none(), label=_("Given by"), required=False)
    reference = forms.CharField(label=_("Recording or letter"), max_length=100, required=False)

    def __init__(self, data: Any, *, user: User, contract: Contract, **options: Any) -> None:
        super().__init__(data, **options)
        if user.role == Role.CLIENT or contract.is_own:
            for name in ("channel", "person", "reference"):
                del self.fields[name]
            return
        _set_choices(self.fields["channel"], _list_channels(contract))
        people = contract.people.filter(is_active=True).order_by("id")
        person = self.fields["person"]
        assert isinstance(person, forms.ModelChoiceField)
        person.queryset = people
        if len(people) == 1:
            person.initial = people[0]

    @property
    def is_spoken(self) -> bool:
        """Whether it must be read back to the client."""
        return self.origin().channel in (Channel.PHONE, Channel.PERSON)

    def origin(self) -> Origin:
        """Returns how the instruction came. One that its own giver keys has come by the web."""
        person = self.cleaned_data.get("person")
        return Origin(
            channel=self.cleaned_data.get("channel", Channel.WEB),
            person=person.id if person else None,
            reference=self.cleaned_data.get("reference", ""),
        )


def _build_guidance_fields() -> dict[str, forms.Field]:
    """Returns the fields for a way of working's terms, named as their refusals name them.

    Each tells the page's script which ways of working take it.
    """
    fields: dict[str, forms.Field] = {
        "starts": HourField(),
        "ends": HourField(),
        "interval": QuantityField(),
        "rate_pct": RateField(),
        "urgency": forms.TypedChoiceField(choices=[("", "—"), *Urgency.choices], coerce=int, empty_value=None),
    }
    for name, field in fields.items():
        field.label = wording.GUIDANCE[name]
        field.required = False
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
        "side", "symbol", "type", "qty", "amount", "price", "rate", "limit", "mode", "validity", "time", "day",
        "peak", "min_qty", "route", "venue", "method", *_GUIDANCE_FIELDS, "ground", "channel", "person", "reference",
        "short",
    ]  # fmt: skip

    def __init__(self, data: Any, *, user: User, contract: Contract, now: datetime, **options: Any) -> None:
        super().__init__(data, user=user, contract=contract, now=now, **options)
        self.user = user
        self.fields.update(_build_guidance_fields())
        self.order_fields(self.field_order)

        symbols = clients.tradable(user).values_list("symbol", "symbol")
        _set_choices(self.fields["symbol"], [("", "—"), *symbols])
        venues = firm.venues(user).values_list("code", "code")
        _set_choices(self.fields["venue"], [("", _("The best one")), *venues])

        is_eligible = contract.is_own or not clients.shortfall(contract.client, self.today)
        may_make_exception = not is_eligible and user.role != Role.CLIENT
        routes = []
        if not contract.is_own:
            routes.append(Route.BOOK)
        if is_eligible or may_make_exception:
            routes.append(Route.DESK)
        _set_choices(self.fields["route"], [(route, route.label) for route in routes])
        if not may_make_exception:
            del self.fields["ground"]

    def list_notes(self) -> list[str]:
        return list(clients.tradable(self.user).filter(kind=Kind.CEBUR).values_list("symbol", flat=True))

    def find_price(self, rate: Rate) -> Decimal:
        listing = prices.find_listing(self.user, self.cleaned_data["symbol"], rate.kind)
        return rates.find_price(listing, rate, self.cleaned_data["side"])

    def keep_review(self, order: Order) -> None:
        """Makes the confirmation carry the rates that the review shows."""
        reviewed.carry(self, quoted_commission_pct=order.commission_pct, quoted_iva_pct=order.iva_pct)

    def quoted_rates(self) -> dict[str, Any]:
        """Returns the rates that the review showed, by their names in an order."""
        rates = {name: self.cleaned_data[f"quoted_{name}"] for name in _RATES}
        return {name: pct for name, pct in rates.items() if pct is not None}

    def terms(self) -> Terms:
        """Returns what was asked for. The desk's fields are hidden for the book, and are then left out."""
        data = self.cleaned_data
        fields = asdict(self.ticket())
        fields["short"] = bool(fields.pop("short_for"))
        fields["rate"] = self.read_rate() if fields["price"] else None
        if data["route"] == Route.DESK:
            fields["method"] = data["method"] or None
            fields["ground"] = data.get("ground") or None
            fields["guidance"] = self._read_guidance(data["method"]) or None
        return Terms(
            symbol=data["symbol"], route=data["route"], amount=data["amount"], venue=data["venue"] or None, **fields
        )

    def _read_guidance(self, method: str) -> dict[str, Any]:
        """Returns the terms that were filled in, of those that this way of working takes."""
        given = {name: self.cleaned_data[f"guidance.{name}"] for name in TAKES.get(method, ())}
        return {name: value for name, value in given.items() if value is not None}


def _list_fields_not_taken(order: Order) -> set[str]:
    """Returns the amendment's fields that this order's type, validity or route has no use for."""
    takes = FIELDS[order.type]
    not_taken = {name for name in ("price", "limit", "peak", "min_qty") if name not in takes}
    if "until" not in takes or order.tif != "day":
        not_taken.update(_VALIDITY_FIELDS)
    if order.type == "market_protected" and order.route == Route.BOOK:
        not_taken.add("price")
    if "price" in not_taken or order.security.kind != Kind.CEBUR:
        not_taken.update(("rate", "rate_price"))
    return not_taken


class AmendForm(OriginForm, ticket.TermsForm, EditForm):
    """Amends an order. It sends only what was edited."""

    reviewed_qty = forms.IntegerField(widget=forms.HiddenInput, required=False)
    peak = QuantityField(label=_("Visible part (optional)"), required=False)
    field_order = ["qty", "price", "rate", "limit", "validity", "time", "day", "peak", "min_qty"]

    def __init__(self, data: Any, *, user: User, order: Order, now: datetime) -> None:
        assert order.contract is not None
        initial = {name: getattr(order, name) for name in AMENDABLE}
        initial.update(ticket.validity_of(order.until, now))
        super().__init__(data, user=user, contract=order.contract, now=now, initial=initial)
        self.user, self.order = user, order
        for name in _list_fields_not_taken(order):
            del self.fields[name]

        self.fields["qty"].label = _("Total titles, with those already traded")
        if order.amount and not order.executed:
            self.fields["qty"].help_text = _("It is by amount. Leave this alone, and a new price works it out again.")
        if "validity" in self.fields:
            lasting = [name for name in ticket.validities(order.type) if name not in ("ioc", "fok")]
            _set_choices(self.fields["validity"], [(name, VALIDITIES[name]) for name in lasting])

    def find_price(self, rate: Rate) -> Decimal:
        listing = prices.find_listing(self.user, self.order.security.symbol, rate.kind)
        return rates.find_price(listing, rate, self.order.side)

    def clean_qty(self) -> int:
        """Refuses a quantity that the exchange could not hold, since it cannot be read back in words either."""
        qty = self.cleaned_data["qty"]
        if qty > LARGEST_QTY:
            raise forms.ValidationError(gettext(REFUSALS["qty_invalid"]))
        return qty

    def seen_terms(self) -> dict[str, Any]:
        """Returns the terms that this form was checked against, to check again under the firm's lock."""
        return {name: getattr(self.order, name) for name in AMENDABLE}

    def keep_review(self, changed: Order) -> None:
        """Makes the confirmation carry the quantity that the review shows."""
        reviewed.carry(self, reviewed_qty=changed.qty)

    def changes(self) -> dict[str, Any]:
        """Returns the terms that were edited, with their new values."""
        edited = {ticket.TERM_OF.get(name, name) for name in self.changed_data}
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
