from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.core.edits import EditForm
from apps.core.forms import offering
from apps.exchange.models import Venue
from apps.fix.queries import sessions as queries
from apps.fix.services.sessions import HIGHEST_RATE, USUAL_RATE
from apps.participants.models import Role, User
from apps.participants.secret_pages import SecretForm


class _UserField(forms.ModelChoiceField[User]):
    def label_from_instance(self, user: User) -> str:
        return f"{user.name if user.role == Role.CLIENT else user.organisation} · {user.username}"


class SettingsForm(forms.Form):
    messages_per_second = forms.IntegerField(
        label=_("Messages a second"),
        initial=USUAL_RATE,
        min_value=1,
        max_value=HIGHEST_RATE,
        help_text=_("Messages that come faster wait their turn."),
    )
    cancels_on_disconnect = forms.BooleanField(
        label=_("Cancel its working orders whenever the connection ends"), required=False
    )


class ChangeForm(SettingsForm, EditForm):
    pass


class SessionForm(SettingsForm, SecretForm):
    user = _UserField(User.objects.none(), label=_("User"), help_text=_("The session's orders are this user's."))
    venue = forms.ModelChoiceField(Venue.objects.all(), label=_("Venue"))
    sender = forms.CharField(
        label="SenderCompID",
        max_length=32,
        help_text=_("The name that their system gives itself."),
        widget=forms.TextInput({"class": "code", "autocomplete": "off"}),
    )
    field_order = ["user", "venue", "sender"]

    def __init__(self, data: Any, by: User) -> None:
        super().__init__(data)
        offering(self, "user", queries.possible_users(by))
        if by.role != Role.OPERATOR:
            del self.fields["venue"]
