from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.calendar import MEXICO_CITY, day_of, end_of
from apps.core.edits import EditForm
from apps.core.figures import whole
from apps.core.forms import HourField, KeyedForm, PriceField, QuantityField, RateField
from apps.orders import wording
from apps.orders.models import Method, Order, Strategy, Urgency
from apps.orders.rules.priority import APART
from apps.routing.queries.markets import Market


class SliceForm(KeyedForm, EditForm):
    qty = QuantityField(label=_("Titles"))
    price = PriceField(
        label=_("Price"), required=False, help_text=_("Leave it empty to send on the order's own terms.")
    )
    peak = QuantityField(label=_("Visible part (optional)"), required=False)
    venue = forms.ChoiceField(label=_("Venue"), required=False)
    is_immediate = forms.BooleanField(label=_("Immediate or cancel"), required=False)

    def __init__(self, data: Any, *, order: Order, market: Market) -> None:
        self.order = order
        super().__init__(data, initial={"qty": order.unsent})
        codes = [book.venue.code for book in market if order.venue_id in (None, book.venue.id)]
        self["venue"].field.choices = [("", _("The best one")), *zip(codes, codes, strict=True)]  # type: ignore[attr-defined]
        if order.type in APART:
            for name in ("price", "peak"):
                del self.fields[name]

    def describe_context(self) -> Mapping[str, tuple[Any, str]]:
        return {
            "order": (_("Order"), f"{wording.standing(self.order)} · {wording.price_of(self.order)}"),
            "visible": (_("Visible part"), whole(self.order.peak)),
        }


class AlgorithmForm(KeyedForm, EditForm):
    method = forms.ChoiceField(label=_("Algorithm"), choices=Method.choices[1:])
    starts = HourField(label=_("From (now if empty)"), required=False)
    ends = HourField(label=_("Until (the close if empty)"), required=False)
    interval = forms.IntegerField(label=_("Seconds between slices"), initial=60, min_value=1, max_value=3600)
    rate_pct = RateField(label=_("Share of the market's volume (%)"), required=False)
    urgency = forms.TypedChoiceField(label=_("Urgency"), choices=Urgency.choices, coerce=int, initial=Urgency.NEUTRAL)
    peak = QuantityField(label=_("Visible part"), required=False)

    def __init__(self, data: Any, *, order: Order, now: datetime, session_day: date) -> None:
        """Starts from the order's plan, or else from what the client asked for. New hours are of `session_day`."""
        self.order = order
        self.plan: Strategy | None = getattr(order, "strategy", None)
        self.hours_ahead: dict[str, datetime] = {}
        self.day = session_day
        if self.plan is None:
            initial = {"method": order.method, "peak": order.peak, **order.instruction.guided}
        else:
            self.hours_ahead = {name: at for name in ("starts", "ends") if (at := getattr(self.plan, name)) > now}
            initial = {name: getattr(self.plan, name) for name in ("method", "rate_pct", "urgency", "peak")}
            initial["interval"] = self.plan.interval.seconds
            initial |= {name: _hour_of(at) for name, at in self.hours_ahead.items()}
            if self.hours_ahead:
                self.day = day_of(self.plan.starts)
        super().__init__(data, initial=initial)
        if not order.own_limit:
            self["method"].field.choices = [one for one in Method.choices[1:] if one[0] != Method.ICEBERG]  # type: ignore[attr-defined]

    def describe_context(self) -> Mapping[str, tuple[Any, str]]:
        return {
            "order": (_("Order"), f"{wording.standing(self.order)} · {wording.price_of(self.order)}"),
            "state": (_("State"), self.plan.get_state_display() if self.plan else ""),
        }

    def terms(self) -> dict[str, Any]:
        return self.cleaned_data | {name: self._read_moment(name) for name in ("starts", "ends")}

    def _read_moment(self, name: str) -> datetime | None:
        hour = self.cleaned_data[name]
        planned = self.hours_ahead.get(name)
        if hour is None:
            return None
        if planned and hour == _hour_of(planned):
            return planned
        # Midnight belongs to the day that it ends.
        if name == "ends" and hour == time(0):
            return end_of(self.day)
        return datetime.combine(self.day, hour, MEXICO_CITY)


def _hour_of(moment: datetime) -> time:
    return moment.astimezone(MEXICO_CITY).time().replace(second=0, microsecond=0)
