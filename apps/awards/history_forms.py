from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.awards.queries import history
from apps.core.forms import DayField, offering
from apps.notes.rules.ratings import BANDS
from apps.participants.access import caller
from apps.participants.models import Organisation, Role

_ANY = ("", _("Any"))
_KINDS = {"fixed": _("Fixed rate"), "floating": _("Floating rate"), "real": _("In UDIs")}


def _list_terms() -> list[tuple[str, Any]]:
    labels = {
        name: gettext("%(shortest)s to %(longest)s days") % {"shortest": shortest, "longest": longest}
        for name, (shortest, longest) in history.TERMS.items()
    }
    return [_ANY, *(labels | {"long": _("Long term")}).items()]


class HistoryFilter(forms.Form):
    issuer = forms.ModelChoiceField(Organisation.objects.none(), label=_("Issuer"), required=False, empty_label=_ANY[1])
    kind = forms.ChoiceField(label=_("Kind of rate"), required=False, choices=[_ANY, *_KINDS.items()])
    term = forms.ChoiceField(label=_("Term"), required=False, choices=_list_terms)
    rating_band = forms.TypedChoiceField(
        label=_("Rating"),
        required=False,
        coerce=int,
        empty_value=None,
        choices=[_ANY, *((band, _(label)) for band, label in BANDS.items())],
    )
    first = DayField(label=_("Auctioned from"), required=False)
    last = DayField(label=_("Auctioned until"), required=False)

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.GET)
        user = caller(request)
        offering(self, "issuer", history.list_issuers(user))
        if user.role == Role.ISSUER:
            del self.fields["issuer"]

    def clean(self) -> dict[str, Any] | None:
        first = self.cleaned_data.get("first")
        last = self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", _("The period cannot end before it starts."))
        return super().clean()

    def read_wanted(self) -> history.Wanted:
        """Returns what it asks for, without any field that was refused."""
        self.is_valid()
        issuer = self.cleaned_data.get("issuer")
        given: dict[str, Any] = self.cleaned_data | {"issuer": issuer.id if issuer else None}
        return history.Wanted(**given)
