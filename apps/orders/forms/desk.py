from datetime import datetime, time
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.calendar import MEXICO_CITY, end_of
from apps.core.forms import HourField, KeyedForm, PriceField, QuantityField, RateField
from apps.orders.models import Method, Order, Urgency


class SliceForm(KeyedForm):
    qty = QuantityField(label=_("Titles"))
    price = PriceField(
        label=_("Price"), required=False, help_text=_("Leave it empty to send on the order's own terms.")
    )
    peak = QuantityField(label=_("Visible part (optional)"), required=False)
    venue = forms.ChoiceField(label=_("Venue"), required=False)
    is_immediate = forms.BooleanField(label=_("Immediate or cancel"), required=False)

    def __init__(self, data: Any, *, venues: list[str], **options: Any) -> None:
        super().__init__(data, **options)
        self["venue"].field.choices = [("", _("The best one")), *zip(venues, venues, strict=True)]  # type: ignore[attr-defined]


class AlgorithmForm(KeyedForm):
    method = forms.ChoiceField(label=_("Algorithm"), choices=Method.choices[1:])
    starts = HourField(label=_("From (now if empty)"), required=False)
    ends = HourField(label=_("Until (the close if empty)"), required=False)
    interval = forms.IntegerField(label=_("Seconds between slices"), initial=60, min_value=1, max_value=3600)
    rate_pct = RateField(label=_("Share of the market's volume (%)"), required=False)
    urgency = forms.TypedChoiceField(label=_("Urgency"), choices=Urgency.choices, coerce=int, initial=Urgency.NEUTRAL)
    peak = QuantityField(label=_("Visible part"), required=False)

    @staticmethod
    def suggested(order: Order, now: datetime) -> dict[str, Any]:
        """Its last plan, or else what the client asked for."""
        if (plan := getattr(order, "strategy", None)) is None:
            return {"method": order.method, "peak": order.peak, **order.instruction.guided}
        ends = plan.ends.astimezone(MEXICO_CITY).time() if plan.ends > now else None
        kept = {name: getattr(plan, name) for name in ("method", "rate_pct", "urgency", "peak")}
        return kept | {"interval": plan.interval.seconds, "ends": ends}

    def terms(self, now: datetime) -> dict[str, Any]:
        data, today = self.cleaned_data, now.astimezone(MEXICO_CITY).date()
        window = {name: data[name] and datetime.combine(today, data[name], MEXICO_CITY) for name in ("starts", "ends")}
        # Midnight belongs to the day that it ends.
        return data | window | ({"ends": end_of(today)} if data["ends"] == time(0) else {})
