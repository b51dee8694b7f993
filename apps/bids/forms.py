from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.models import model_to_dict
from django.utils.translation import gettext_lazy as _

from apps.bids.models import Channel, FirmLimits
from apps.core.edits import EditForm
from apps.core.forms import AmountField
from apps.participants.models import Organisation, User

_PLAIN = {"autocomplete": "off", "spellcheck": "false"}


class CallerForm(forms.Form):
    participant = forms.CharField(
        label=_("Participant"),
        max_length=150,
        help_text=_("Type part of the name, or the short code."),
        widget=forms.TextInput({**_PLAIN, "data-filters": "callers"}),
    )
    operation_code = forms.CharField(
        label=_("Código de Operación"), max_length=40, widget=forms.TextInput({**_PLAIN, "class": "code"})
    )


class OriginForm(forms.Form):
    caller = forms.CharField(label=_("Who is calling or signed"), max_length=150, widget=forms.TextInput(_PLAIN))
    channel = forms.ChoiceField(label=_("Channel"), choices=Channel.choices[1:])
    reference = forms.CharField(
        label=_("Recording reference"), max_length=150, required=False, widget=forms.TextInput(_PLAIN)
    )

    def clean_reference(self) -> str:
        if self.cleaned_data.get("channel") == Channel.PHONE and not self.cleaned_data["reference"]:
            raise forms.ValidationError(_("Give the reference of the call's recording."))
        return self.cleaned_data["reference"]


def _limit(label: Any, help_text: Any = "") -> AmountField:
    return AmountField(label=label, help_text=help_text, required=False)


class LimitsForm(EditForm):
    """The usual limits, and a field for each user and issuer. A field is named as the service names its problem."""

    per_bid = _limit(_("One bid"))
    per_user_day = _limit(_("One user in a day"), _("All that the control desk keys for you counts as one more user."))
    per_issuer = _limit(_("One issuer"), _("Live bids plus unsettled awards."))
    per_day = _limit(_("The firm in a day"))
    release_above = _limit(
        _("Release above"), _("A larger set takes no folio until a second user releases it, whatever its channel.")
    )

    def __init__(
        self, data: Any, *, limits: FirmLimits, users: Iterable[User], issuers: Iterable[Organisation]
    ) -> None:
        initial: dict[str, Any] = model_to_dict(limits, exclude=["by_user", "by_issuer"])
        initial |= {f"by_user.{holder}": Decimal(amount) for holder, amount in limits.by_user.items()}
        initial |= {f"by_issuer.{holder}": Decimal(amount) for holder, amount in limits.by_issuer.items()}
        super().__init__(data, initial=initial)
        self.fields |= {f"by_user.{user.id}": _limit(f"{user.name} ({user.username})") for user in users}
        self.fields |= {f"by_issuer.{issuer.id}": _limit(issuer.name) for issuer in issuers}

    @property
    def usual(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if "." not in field.name]

    @property
    def of_users(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("by_user.")]

    @property
    def of_issuers(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("by_issuer.")]

    def read_special(self, fields: list[forms.BoundField]) -> dict[int, Decimal]:
        amounts = {int(field.name.partition(".")[2]): self.cleaned_data[field.name] for field in fields}
        return {holder: amount for holder, amount in amounts.items() if amount is not None}
