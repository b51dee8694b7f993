from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.forms import HourField, PriceField
from apps.exchange.models import Kind
from apps.exchange.rules import Hours
from apps.participants.models import Role
from apps.participants.queries.directory import with_role

_LABELS = {
    "tick": _("Tick"),
    "small_tick": _("Tick at low prices"),
    "small_up_to": _("Low prices reach up to"),
    "lot": _("Lot"),
    "price_volume": _("Volume that sets a price"),
    "price_volume_dear": _("The same at high prices"),
    "dear_above": _("High prices are above"),
    "static_pct": _("Static range (%), or 0 for none"),
    "dynamic_pct": _("Dynamic range (%), or 0 for none"),
    "protection_pct": _("Default protection (%)"),
    "auction_seconds": _("Volatility auction (seconds)"),
    "peak_pct": _("Smallest visible part (%)"),
    "longest_days": _("Longest validity (days)"),
    "closing_minutes": _("Closing price over (minutes)"),
    "last_entry_minutes": _("Last at-close entry (minutes before)"),
    "short_sales": _("Short sales"),
    "short_ban": _("Ban them after a static fall"),
    "auction_only": _("Trades by auction only"),
    "call_seconds": _("Time between its auctions (seconds)"),
    "midpoint_session_qty": _("Midpoint titles a member may trade a day, or 0 for any"),
    "offers_best_limit": _("Offers best-limit orders (MPL)"),
    "offers_midpoint": _("Offers midpoint orders"),
    "offers_day_average": _("Offers day-average orders"),
}
_YES_NO = {"true": _("Yes"), "false": _("No")}
_CHOICES = {
    "short_sales": {"enabled": _("Enabled members"), "all": _("Every member"), "none": _("Nobody")},
    "short_ban": _YES_NO,
    "auction_only": _YES_NO,
    "offers_best_limit": _YES_NO,
    "offers_midpoint": _YES_NO,
    "offers_day_average": _YES_NO,
}
_OFF_AT_ZERO = ("static_pct", "dynamic_pct", "midpoint_session_qty")


def _shown(value: object) -> str:
    return "0" if value is None else str(value).lower()


class _WithParameters(forms.Form):
    """A parameter left empty follows `inherited`."""

    def __init__(self, data: Any, *, inherited: dict[str, Any], own: dict[str, Any], **options: Any) -> None:
        super().__init__(data, **options)
        for name, label in _LABELS.items():
            usual = _shown(inherited[name])
            if choices := _CHOICES.get(name):
                field: forms.Field = forms.ChoiceField(choices={"": f"({choices[usual]})", **choices})
            else:
                field = forms.CharField(
                    max_length=20, widget=forms.TextInput({"placeholder": usual, "class": "figure"})
                )
            field.label, field.required, field.initial = label, False, _shown(own[name]) if name in own else ""
            self.fields[name] = field

    def groups(self) -> list[tuple[Any, list[forms.BoundField]]]:
        parameters = [field for field in self if field.name in _LABELS]
        return [(_("General"), [field for field in self if field.name not in _LABELS]), (_("Parameters"), parameters)]

    def parameters(self) -> dict[str, Any]:
        def read(name: str, text: str) -> Any:
            if _CHOICES.get(name) is _YES_NO:
                return text == "true"
            return None if name in _OFF_AT_ZERO and text == "0" else text

        return {name: read(name, self.cleaned_data[name]) for name in _LABELS if self.cleaned_data[name]}


class VenueForm(_WithParameters):
    code = forms.CharField(label=_("Short code"), max_length=10)
    name = forms.CharField(label=_("Name"), max_length=100)
    time_zone = forms.CharField(label=_("Time zone of the hours"), max_length=50)
    partitions = forms.IntegerField(label=_("Partitions"), initial=1, help_text=_("Each can have a runner of its own."))
    opens = HourField(label=_("Opens"))
    closes = HourField(label=_("Closes"))
    preopen_minutes = forms.IntegerField(label=_("Pre-opening (minutes)"), min_value=0, max_value=600)
    after_close_minutes = forms.IntegerField(label=_("After-close stage (minutes)"), min_value=0, max_value=600)
    is_always_open = forms.BooleanField(label=_("Always open: one session from midnight to midnight"), required=False)

    def hours(self) -> Hours:
        return Hours(*(self.cleaned_data[name] for name in Hours._fields))


class ListingChangeForm(_WithParameters):
    name = forms.CharField(label=_("Name"), max_length=150)


class ListingForm(ListingChangeForm):
    symbol = forms.CharField(label=_("Symbol"), max_length=20)
    kind = forms.ChoiceField(label=_("Type"), choices=Kind.choices)
    reference = PriceField(label=_("Previous close"))
    field_order = ["symbol"]


class MemberForm(forms.Form):
    organisation = forms.ModelChoiceField(with_role(Role.TRADER), label=_("Organisation"), empty_label=None)
    is_active = forms.BooleanField(label=_("May enter orders"), required=False, initial=True)
    may_short = forms.BooleanField(label=_("May sell short"), required=False)
