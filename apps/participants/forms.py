from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from apps.core.audit import Action
from apps.core.forms import AmountField, DayField
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role


def _new_password(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def _short_code() -> forms.CharField:
    help_text = _("2 to 7 letters or digits. An issuer's starts its tickers, as in ACME 00126.")
    return forms.CharField(label=_("Short code"), max_length=7, help_text=help_text)


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong. Five failures lock the account for 15 minutes."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = _("User name")


class NewPasswordForm(forms.Form):
    password = _new_password(_("New password"), _("At least 10 characters, and not a common one."))
    again = _new_password(_("The same password again"))

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
        return self.cleaned_data["again"]


class ChangePasswordForm(NewPasswordForm):
    current = forms.CharField(label=_("Current password"), strip=False, widget=forms.PasswordInput)
    field_order = ["current"]

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data)
        self.user = user

    def clean_current(self) -> None:
        if not self.user.check_password(self.cleaned_data["current"]):
            raise forms.ValidationError(_("This is not your current password."))


class UserNameForm(forms.Form):
    username = forms.CharField(label=_("User name"), max_length=150)


class PersonForm(forms.Form):
    name = forms.CharField(label=_("Full name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), max_length=254)


class SetupForm(NewPasswordForm, UserNameForm, PersonForm):
    organisation_name = forms.CharField(label=_("Organisation that runs the platform"), max_length=150)
    code = _short_code()
    field_order = ["organisation_name", "code"]


class OrganisationForm(forms.Form):
    name = forms.CharField(label=_("Legal name"), max_length=150)
    code = _short_code()
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=[one for one in Role.choices if one[0] != Role.CLIENT],
        widget=forms.CheckboxSelectMultiple,
    )


class _ManagedForm(PersonForm):
    is_manager = forms.BooleanField(label=_("May invite and manage colleagues with the same role"), required=False)


class InviteForm(_ManagedForm, UserNameForm):
    role = forms.ChoiceField(label=_("Role"))
    field_order = ["name", "email", "username", "role"]

    def __init__(self, data: Any, *, roles: list[str]) -> None:
        super().__init__(data)
        self["role"].field.choices = [(role, Role(role).label) for role in roles]  # type: ignore[attr-defined]


class UserForm(_ManagedForm):
    is_active = forms.BooleanField(label=_("Active: may sign in and use tokens"), required=False)


class CreditLineForm(forms.Form):
    grantor = forms.ModelChoiceField(with_role(Role.COORDINATOR), label=_("Granted by"), empty_label=None)
    limit = AmountField(label=_("Limit (MXN)"), help_text=_("It bounds live bids plus unsettled awards."))


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What the token is for"), max_length=80)


class TrailForm(forms.Form):
    text = forms.CharField(label=_("User, ticker or text"), required=False, max_length=100)
    action = forms.ChoiceField(label=_("Action"), required=False, choices=[("", _("All")), *Action.choices])
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)
