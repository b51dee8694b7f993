from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.calendar import MEXICO_CITY, day_of, end_of
from apps.core.edits import EditForm
from apps.core.figures import deadline, rate, whole
from apps.core.forms import DayField, HourField, KeyedForm, PriceField, QuantityField
from apps.exchange.engine.admission import FIELDS, MULTI_DAY
from apps.exchange.forms.rates import ByRate
from apps.exchange.models import Kind, Listing, OrderType, Side, VenueOrder
from apps.exchange.queries import rates
from apps.exchange.rules.rates import Rate
from apps.exchange.rules.tickets import Ticket
from apps.exchange.wording import MODES, PRICE_LABELS, SHORT_FOR, VALIDITIES

SHORT = {"": _("No"), **SHORT_FOR}
# The term that a field sets, where it has another name.
TERM_OF = {"validity": "until", "time": "until", "day": "until", "rate": "price"}


def validities(kind: str) -> list[str]:
    """Returns the validities that this type of order takes."""
    found = ["day"]
    if "until" in FIELDS[kind]:
        found.append("timed")
    if kind in MULTI_DAY:
        found.append("dated")
    if "tif" in FIELDS[kind]:
        found += ["ioc", "fok"]
    return found


def validity_of(until: datetime | None, now: datetime) -> dict[str, Any]:
    """Returns the fields that would give this `until`."""
    if until is None:
        return {"validity": "day"}
    if until < end_of(day_of(now)):
        return {"validity": "timed", "time": until.astimezone(MEXICO_CITY).time().replace(second=0, microsecond=0)}
    return {"validity": "dated", "day": day_of(until - timedelta(seconds=1))}


def layout() -> dict[str, Any]:
    """Returns each type's fields and validities, for the script that shows only those of the chosen type."""
    return {
        kind: {"fields": takes, "validities": validities(kind), "price": str(PRICE_LABELS.get(kind, _("Price")))}
        for kind, takes in FIELDS.items()
    }


class TermsForm(ByRate, KeyedForm):
    qty = QuantityField(label=_("Quantity"))
    price = PriceField(label=_("Price"), required=False)
    limit = PriceField(label=_("Limit price"), required=False)
    validity = forms.ChoiceField(label=_("Validity"), choices=VALIDITIES, required=False)
    time = HourField(
        label=_("Until"),
        required=False,
        help_text=_("If an auction is on at that time, the order lives until it ends."),
    )
    day = DayField(label=_("Until"), required=False)
    min_qty = QuantityField(label=_("Minimum per trade (optional)"), required=False)

    def __init__(self, data: Any, *, now: datetime, **options: Any) -> None:
        super().__init__(data, **options)
        self.today = now.astimezone(MEXICO_CITY).date()

    def find_price(self, rate: Rate) -> Decimal:
        """Returns the price of a rate for this form's note and side."""
        raise NotImplementedError

    def clean(self) -> None:
        data = self.cleaned_data
        if not self.errors:
            self.price_by_rate(self.find_price)
        data["until"] = None
        if name := {"timed": "time", "dated": "day"}.get(data.get("validity", "")):
            if value := data.get(name):
                data["until"] = end_of(value) if name == "day" else datetime.combine(self.today, value, MEXICO_CITY)
            elif name not in self.errors:
                self.add_error(name, _("Say until when."))


class TicketForm(TermsForm):
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices, initial="buy", widget=forms.RadioSelect)
    type = forms.ChoiceField(label=_("Type"), choices=OrderType.choices)
    mode = forms.ChoiceField(label=_("Behaviour"), choices=MODES, required=False)
    peak = QuantityField(label=_("Visible part (optional)"), required=False)
    short = forms.ChoiceField(label=_("Short sale"), choices=SHORT, required=False)
    field_order = [
        "side",
        "type",
        "qty",
        "price",
        "rate",
        "limit",
        "mode",
        "validity",
        "time",
        "day",
        "peak",
        "min_qty",
        "short",
    ]

    def ticket(self) -> Ticket:
        """Returns the ticket. The fields that its type does not take were hidden, and are left out."""
        data = self.cleaned_data
        takes = FIELDS[self.cleaned_data["type"]]
        given: dict[str, Any] = {
            name: None if data[name] == "" else data[name]
            for name in ("price", "limit", "mode", "peak", "min_qty", "until")
            if name in takes
        }
        return Ticket(
            side=data["side"],
            qty=data["qty"],
            type=data["type"],
            tif=data["validity"] if data["validity"] in ("ioc", "fok") else "day",
            short_for=data["short"] or None if "short" in takes and data["side"] == Side.SELL else None,
            **given,
        )

    def facts(self) -> list[tuple[Any, Any]]:
        """Returns the ticket in words, for its review."""
        ticket = self.ticket()
        found = [
            (_("Type"), OrderType(ticket.type).label),
            (PRICE_LABELS.get(ticket.type, _("Price")), ticket.price and rate(ticket.price)),
            (_("Limit price"), ticket.limit and rate(ticket.limit)),
            (_("Behaviour"), MODES.get(ticket.mode or "")),
            (_("Validity"), deadline(ticket.until) if ticket.until else VALIDITIES[ticket.tif]),
            (self.fields["peak"].label, ticket.peak and whole(ticket.peak)),
            (self.fields["min_qty"].label, ticket.min_qty and whole(ticket.min_qty)),
            (_("Short sale"), ticket.short_for and SHORT[ticket.short_for]),
        ]
        return [(label, value) for label, value in found if value]


class OwnTicketForm(TicketForm):
    """A member's ticket for one listing."""

    def __init__(self, data: Any, *, listing: Listing, now: datetime) -> None:
        super().__init__(data, now=now)
        self.listing = listing
        if listing.kind != Kind.CEBUR:
            self.drop_rate()

    def find_price(self, rate: Rate) -> Decimal:
        return rates.find_price(self.listing, rate, self.cleaned_data["side"])


class AmendForm(TermsForm, EditForm):
    """It sends only what was edited, and only to the order as it was shown."""

    short = forms.BooleanField(label=_("Short sale"), required=False)
    short_for = forms.ChoiceField(label=_("Purpose, if it is short"), choices=SHORT_FOR, required=False)
    field_order = ["qty", "price", "rate"]

    def __init__(self, data: Any, *, order: VenueOrder, now: datetime) -> None:
        self.order = order
        if data is not None and not data.get("seen"):
            # With nothing to say what was shown, an old quantity would pass for an edited one.
            data = data.copy()
            data["seen"] = "unknown"
        kind = "limit" if order.type == OrderType.MARKET_TO_LIMIT else order.type
        initial: dict[str, Any] = {name: getattr(order, name) for name in ("limit", "min_qty")}
        price: Decimal | None = order.standing_price if kind == "limit" else order.price
        initial |= {"qty": order.open_qty, "price": price, "short": bool(order.short_for)}
        initial["short_for"] = order.short_for or "own"
        super().__init__(data, now=now, initial=initial | validity_of(order.until, now))
        takes = {"key", "seen", "qty", *FIELDS[kind], *(("validity", "time", "day") if "until" in FIELDS[kind] else ())}
        takes = takes | {"short_for"} if kind == "limit" and order.side == Side.SELL else takes - {"short"}
        if "price" in takes and order.listing.kind == Kind.CEBUR:
            takes |= {"rate", "rate_price"}
        self.fields = {name: field for name, field in self.fields.items() if name in takes}
        self.fields["qty"].label = _("Open quantity")
        if "price" in takes:
            self.fields["price"].label = PRICE_LABELS.get(kind, _("Price"))
        if isinstance(validity := self.fields.get("validity"), forms.ChoiceField):
            validity.choices = [(name, VALIDITIES[name]) for name in validities(kind) if name not in ("ioc", "fok")]

    def find_price(self, rate: Rate) -> Decimal:
        return rates.find_price(self.order.listing, rate, self.order.side)

    def describe_context(self) -> dict[str, tuple[Any, str]]:
        return {"filled": (_("Filled quantity"), whole(self.order.net_filled))}

    def list_seen(self) -> dict[str, object]:
        """Returns the order's fields that the form shows."""
        names = ("open_qty", "price", "limit", "min_qty", "until", "short_for")
        return {name: getattr(self.order, name) for name in names}

    def clean(self) -> None:
        super().clean()
        for name in {"price", "limit", "min_qty"}.intersection(self.changed_data):
            if self.cleaned_data.get(name, "") is None:
                self.add_error(name, _("This can be changed but not removed. Cancel the order and send another."))

    def changes(self) -> dict[str, Any]:
        edited = {TERM_OF.get(name, name) for name in self.changed_data} - {"key", "seen", "rate_price"}
        if not (self.cleaned_data.get("short") and self.cleaned_data.get("short_for")):
            edited.discard("short_for")
        return {name: self.cleaned_data[name] for name in edited}
