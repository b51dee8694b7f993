from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.figures import day as spell_day
from apps.core.figures import whole
from apps.core.forms import AmountField, DayField, HourField, KeyedForm, MomentField, PriceField, ReasonForm
from apps.exchange.models import Kind, Listing, SpecialHours
from apps.exchange.rules.limits import Limits
from apps.exchange.wording import LIMITS


class CallForm(ReasonForm):
    starts_at = MomentField(label=_("Starts"), required=False, help_text=_("Empty starts it at once."))
    minutes = forms.IntegerField(label=_("Length (minutes)"), initial=5)
    base = PriceField(
        label=_("Base price"), required=False, help_text=_("Optional. It is announced, and binds nobody.")
    )
    field_order = ["starts_at", "minutes", "base"]

    def __init__(self, data: Any, *, is_trading: bool) -> None:
        super().__init__(data)
        if not is_trading:
            self.fields["starts_at"].required = True
            self.fields["starts_at"].help_text = _("It is not trading now, so the auction can only be called ahead.")


class HoursForm(ReasonForm, EditForm):
    day = DayField(label=_("Day"))
    kind = forms.ChoiceField(
        label=_("Applies to"), choices=[("", _("The whole session")), *Kind.choices], required=False
    )
    opens = HourField(label=_("Opens"), required=False)
    closes = HourField(label=_("Closes"), required=False)
    field_order = ["day", "kind", "opens", "closes"]

    def __init__(self, data: Any, *, standing: Iterable[SpecialHours], **options: Any) -> None:
        super().__init__(data, **options)
        self.standing = "; ".join(map(_spell_hours, standing))

    def describe_context(self) -> dict[str, tuple[Any, str]]:
        return {"standing": (_("Special hours"), self.standing)}


def _spell_hours(row: SpecialHours) -> str:
    times = ((_("Opens"), row.opens), (_("Closes"), row.closes))
    own = [f"{label}: {time:%H:%M}" for label, time in times if time] or [str(_("As usual"))]
    return " · ".join(filter(None, (spell_day(row.day), row.get_kind_display(), *own)))


class LimitsForm(EditForm):
    starts_on = DayField(
        label=_("In force from"),
        required=False,
        help_text=_("Members are due a day's notice. Today, or empty, applies them at once."),
    )

    def __init__(self, data: Any, *, inherited: Limits, own: Mapping[str, str], starts_on: date | None) -> None:
        super().__init__(data, initial={"starts_on": starts_on, **{name: Decimal(text) for name, text in own.items()}})
        for name, label in LIMITS.items():
            self.fields[name] = AmountField(label=label, required=False)
            self.fields[name].widget.attrs["placeholder"] = whole(getattr(inherited, name))


class PaceForm(EditForm):
    messages_per_second = forms.IntegerField(
        label=_("Messages a second"),
        min_value=0,
        max_value=10**6,
        required=False,
        help_text=_("Empty follows the venue, and 0 is no limit. Cancels are not counted."),
    )


class CertificateForm(KeyedForm):
    listing = forms.ModelChoiceField(Listing.objects.none(), label=_("Instrument"), empty_label=None)
    first = DayField(label=_("From"))
    last = DayField(label=_("To"))
    requester = forms.CharField(label=_("At the request of"), max_length=150)
