from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import HourField, PriceField
from apps.exchange.models import Kind
from apps.exchange.rules.session import Hours
from apps.exchange.wording import CHOICES, OFF_AT_ZERO, PARAMETERS, YES_NO
from apps.participants.models import Role
from apps.participants.queries.directory import with_role


def _shown(value: object) -> str:
    return "0" if value is None else str(value).lower()


class _WithParameters(EditForm):
    """A parameter left empty follows `inherited`."""

    def __init__(self, data: Any, *, inherited: dict[str, Any], own: dict[str, Any], **options: Any) -> None:
        super().__init__(data, **options)
        for name, label in PARAMETERS.items():
            usual = _shown(inherited[name])
            if choices := CHOICES.get(name):
                field: forms.Field = forms.ChoiceField(choices={"": f"({choices[usual]})", **choices})
            else:
                field = forms.CharField(
                    max_length=20, widget=forms.TextInput({"placeholder": usual, "class": "figure"})
                )
            field.label = label
            field.required = False
            field.initial = _shown(own[name]) if name in own else ""
            field.help_text = _("0 is no limit.") if name in OFF_AT_ZERO else ""
            self.fields[name] = field

    def groups(self) -> list[tuple[Any, list[forms.BoundField]]]:
        parameters = [field for field in self if field.name in PARAMETERS]
        return [
            (_("General"), [field for field in self.visible_fields() if field.name not in PARAMETERS]),
            (_("Parameters"), parameters),
        ]

    def parameters(self) -> dict[str, Any]:
        def read(name: str, text: str) -> Any:
            if CHOICES.get(name) is YES_NO:
                return text == "true"
            return None if name in OFF_AT_ZERO and text == "0" else text

        return {name: read(name, self.cleaned_data[name]) for name in PARAMETERS if self.cleaned_data[name]}


class VenueForm(_WithParameters):
    code = forms.CharField(label=_("Short code"), max_length=10)
    name = forms.CharField(label=_("Name"), max_length=100)
    time_zone = forms.CharField(
        label=_("Time zone of the hours"),
        max_length=50,
        help_text=_("The BMV follows New York's. Another is America/Mexico_City."),
    )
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
    symbol = forms.CharField(label=_("Symbol"), max_length=20, help_text=_("With its series, like ACME A."))
    kind = forms.ChoiceField(label=_("Type"), choices=Kind.choices)
    reference = PriceField(label=_("Previous close"))
    issuer = forms.ModelChoiceField(
        with_role(Role.ISSUER),
        label=_("Issuer"),
        required=False,
        empty_label=_("Outside the platform"),
        help_text=_("It announces and pays its corporate actions."),
    )
    field_order = ["symbol"]


class MemberForm(EditForm):
    organisation = forms.ModelChoiceField(with_role(Role.TRADER), label=_("Organisation"), empty_label=None)
    is_active = forms.BooleanField(label=_("May enter orders"), required=False, initial=True)
    may_short = forms.BooleanField(label=_("May sell short"), required=False)
    is_market_maker = forms.BooleanField(
        label=_("Is a market maker"), required=False, help_text=_("Its short sales as one are exempt from a ban.")
    )
