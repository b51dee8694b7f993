from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.forms.models import model_to_dict
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core.audit import Action
from apps.core.edits import EditForm
from apps.core.forms import AmountField, DayField
from apps.core.refusals import Refusal
from apps.participants import visits
from apps.participants.access import caller
from apps.participants.models import (
    BIDDERS,
    BROKERAGE_STAFF,
    LONGEST_TOKEN_DAYS,
    ONLOOKERS,
    Permission,
    Role,
    User,
    complete_permissions,
    usual_permissions,
)
from apps.participants.queries import powers
from apps.participants.queries.directory import with_role
from apps.participants.rules import IDLE_MINUTES_ALLOWED, PASSWORD_DAYS
from apps.participants.secret_pages import SecretForm
from apps.participants.services import users

SCOPE_LABELS = {
    "auctions:read": _("Read auctions and bids"),
    "auctions:write": _("Bid, publish and decide"),
    "markets:read": _("Read markets and orders"),
    "markets:write": _("Send and manage orders"),
    "custody:read": _("Read holdings and settlements"),
    "custody:write": _("Move holdings"),
    "account:read": _("Read users and notices"),
    "account:write": _("Manage users and access"),
    "status:read": _("Read the system's status"),
}
_PERMISSION_LABELS = {
    Permission.VIEW.value: _("View: the firm's auctions, orders, bids, results and holdings"),
    Permission.ENTER.value: _("Enter: orders and bids, with the Código de Operación, and movements in custody"),
    Permission.RELEASE.value: _("Release: a colleague's bids that are above the firm's threshold"),
    Permission.ADMINISTER.value: _("Administer: the firm's users, limits and register of clients"),
}
USUAL_TOKEN_DAYS = 30
# No organisation is given the client's role, which comes with a back office.
_HELD_ROLES = [one for one in Role.choices if one[0] != Role.CLIENT]


def _new_password(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def _short_code(help_text: Any) -> forms.CharField:
    return forms.CharField(label=_("Short code"), max_length=7, help_text=help_text)


class SignInForm(forms.Form):
    username = UsernameField(label=_("User name"), max_length=150, widget=forms.TextInput({"autofocus": True}))
    password = forms.CharField(
        label=_("Password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )
    code = forms.CharField(
        label=_("Code from your authenticator app"),
        help_text=_("If it is refused, or you lack your phone, enter a recovery code."),
        max_length=40,
        required=False,
        widget=forms.HiddenInput,
    )

    def ask_for_code(self) -> None:
        """Shows the code's field, empty, in a form that was refused."""
        self.data = {"username": self.data["username"]}
        self.fields["code"].widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none"})


class NewPasswordForm(forms.Form):
    password = _new_password(_("New password"), _("At least 10 characters, and not a common one."))
    again = _new_password(_("The same password again"))

    def clean_again(self) -> str:
        if self.cleaned_data["again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))
        return self.cleaned_data["again"]


class CurrentPasswordForm(forms.Form):
    takes_providers_word = True
    current = forms.CharField(
        label=_("Current password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def __init__(self, data: Any, *, request: HttpRequest) -> None:
        super().__init__(data)
        self.user = caller(request)
        if self.takes_providers_word and visits.is_confirmed(request):
            del self.fields["current"]
        elif self.takes_providers_word and visits.came_by_provider(request):
            self.fields["current"].help_text = _("If you have none, sign in again and come back within ten minutes.")
        elif self.user.is_demo_account:
            self.fields["current"].help_text = _("The demo's password is in demo.json, in its data folder.")

    def clean_current(self) -> None:
        try:
            users.confirm_password(user=self.user, password=self.cleaned_data["current"])
        except Refusal as refusal:
            raise forms.ValidationError(refusal.detail(gettext)) from None


class ChangePasswordForm(CurrentPasswordForm, NewPasswordForm):
    takes_providers_word = False
    revokes_tokens = forms.BooleanField(
        label=_("Revoke my API tokens"),
        help_text=_("Programs that use them stop working. Untick it only if nobody else may know your password."),
        initial=True,
        required=False,
    )
    field_order = ["current"]


class RecoveryCodesForm(CurrentPasswordForm, SecretForm):
    pass


def _one_time_code(help_text: Any = "") -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autofocus": True, "autocapitalize": "none"})
    return forms.CharField(
        label=_("Code from your authenticator app"), max_length=40, help_text=help_text, widget=widget
    )


class SecondStepForm(forms.Form):
    code = _one_time_code(_("Without your phone, enter a recovery code."))


class EnrolForm(CurrentPasswordForm, SecretForm):
    code = _one_time_code()
    field_order = ["code"]


class LinkForm(forms.Form):
    code = forms.CharField(
        label=_("Paste the whole link"),
        max_length=500,
        widget=forms.TextInput({"data-from-link": "", "autocomplete": "off"}),
    )


class PolicyForm(EditForm):
    two_step_roles = forms.MultipleChoiceField(
        label=_("Other roles that must sign in with two steps"),
        help_text=_("Whoever bids, decides, keys bids, trades, moves money or manages users always must."),
        choices=[(role.value, role.label) for role in ONLOOKERS],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    password_days = forms.IntegerField(
        label=_("Days that a password lasts"), help_text=_("With 0 it never expires."), **PASSWORD_DAYS
    )
    idle_minutes = forms.IntegerField(
        label=_("Idle minutes that end a session"),
        help_text=_("A live page in view keeps its session. Every session ends after 12 hours."),
        **IDLE_MINUTES_ALLOWED,
    )


class UserNameForm(forms.Form):
    username = forms.CharField(label=_("User name"), max_length=150)


class LinkRequestForm(forms.Form):
    username = forms.CharField(label=_("User name or e-mail address"), max_length=254)


class PersonForm(forms.Form):
    name = forms.CharField(label=_("Full name"), max_length=150)
    email = forms.EmailField(label=_("E-mail"), max_length=254)


class SetupForm(NewPasswordForm, UserNameForm, PersonForm):
    organisation_name = forms.CharField(label=_("Organisation that runs the platform"), max_length=150)
    code = _short_code(_("The organisation's abbreviation, of 2 to 7 letters or digits. It is no password."))
    name = forms.CharField(label=_("Your full name"), max_length=150)
    field_order = ["organisation_name", "code", "name", "email", "username"]


class OrganisationForm(EditForm):
    name = forms.CharField(label=_("Legal name"), max_length=150)
    code = _short_code(_("2 to 7 letters or digits. An issuer's starts its tickers, as in ACME 00126."))
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=_HELD_ROLES,
        help_text=_(
            "A brokerage with clients needs Exchange trader and Back office. "
            "Operator, Control desk and Auditor are for whoever runs this platform, and see every organisation."
        ),
        widget=forms.CheckboxSelectMultiple,
    )


class _ManagedForm(PersonForm):
    is_manager = forms.BooleanField(label=_("May invite and manage colleagues with the same role"), required=False)
    permissions = forms.MultipleChoiceField(
        label=_("Permissions"),
        choices=list(_PERMISSION_LABELS.items()),
        help_text=_("Whoever may enter or release may also view."),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "single"}),
    )

    def clean_permissions(self) -> list[str]:
        return complete_permissions(self.cleaned_data["permissions"])


class _NewUserForm(_ManagedForm, UserNameForm):
    role = forms.ChoiceField(
        label=_("Role"), help_text=_("It cannot be changed later. Another role needs another user.")
    )
    field_order = ["name", "email", "username", "role", "permissions"]

    def __init__(self, data: Any, *, roles: list[str], grantable: list[str], suggested: list[str]) -> None:
        super().__init__(data, initial={"permissions": suggested})
        choices = [(role, Role(role).label) for role in roles]
        if len(choices) > 1:
            choices.insert(0, ("", _("Choose a role")))
        self["role"].field.choices = choices  # type: ignore[attr-defined]
        permissions = self.fields["permissions"]
        permissions.choices = [(one, _PERMISSION_LABELS[one]) for one in grantable]  # type: ignore[attr-defined]
        if not grantable or set(BIDDERS).isdisjoint(roles):
            del self.fields["permissions"]
        elif len(roles) > 1:
            permissions.label = _("Permissions, if the role is one that bids")

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean() or {}
        if cleaned.get("role") not in BIDDERS:
            cleaned.pop("permissions", None)
        return cleaned


class InviteForm(_NewUserForm, SecretForm):
    pass


class ServiceAccountForm(_NewUserForm):
    email = None  # type: ignore[assignment]
    is_manager = None  # type: ignore[assignment]
    name = forms.CharField(label=_("What it is for"), max_length=150)


class UserForm(_ManagedForm, EditForm):
    is_active = forms.BooleanField(
        label=_("Active: may sign in and use tokens"),
        help_text=_(
            "Deactivating ends the user's sessions, tokens and FIX passwords for good. "
            "A bidder's organisation is sent a new Código de Operación for each live auction."
        ),
        required=False,
    )
    field_order = ["name", "email", "permissions"]

    def __init__(self, data: Any, *, by: User, person: User) -> None:
        super().__init__(data, initial=model_to_dict(person))
        permissions = self.fields["permissions"]
        if not person.is_bidder:
            del self.fields["permissions"]
        elif not powers.may_set_permissions(by):
            permissions.disabled = True
            permissions.help_text = _("Only the firm's administrator or the operator changes permissions.")
        elif person.may_enter:
            permissions.help_text = _(
                "Whoever may enter or release may also view. "
                "Taking Enter away replaces the firm's Código de Operación in each live auction."
            )
        if not powers.may_edit(by, person):
            for name in ("name", "email", "is_manager"):
                self.fields[name].disabled = True
        if person.is_service:
            del self.fields["email"], self.fields["is_manager"]
            self.fields["name"].label = _("What it is for")
            self.fields["is_active"].label = _("Active: may use tokens")
            permissions.choices = [(one, _PERMISSION_LABELS[one]) for one in usual_permissions()]  # type: ignore[attr-defined]


class CreditLineForm(EditForm):
    grantor = forms.ModelChoiceField(
        with_role(Role.COORDINATOR),
        label=_("Granted by"),
        empty_label=None,
        help_text=_("An organisation with the coordinator's role."),
    )
    limit = AmountField(label=_("Limit (MXN)"), help_text=_("It bounds live bids plus unsettled awards."))


class TokenForm(CurrentPasswordForm, SecretForm):
    name = forms.CharField(label=_("What the token is for"), max_length=80)
    days = forms.IntegerField(
        label=_("Days that it lasts"),
        min_value=1,
        max_value=LONGEST_TOKEN_DAYS,
        initial=USUAL_TOKEN_DAYS,
        required=False,
    )
    scopes = forms.MultipleChoiceField(
        label=_("What it may do, within your role"),
        choices=list(SCOPE_LABELS.items()),
        error_messages={"required": _("Choose at least one thing that the token may do.")},
        widget=forms.CheckboxSelectMultiple,
    )
    field_order = ["name", "days", "scopes"]

    def __init__(self, data: Any, *, request: HttpRequest, holder: User) -> None:
        super().__init__(data, request=request)
        if holder.is_service:
            self.fields["scopes"].label = _("What it may do, within the account's role")
        trades = holder.role in (*BROKERAGE_STAFF, Role.CLIENT)
        self.initial["scopes"] = ["markets:read" if trades else "auctions:read"]

    def clean_days(self) -> int:
        return self.cleaned_data["days"] or USUAL_TOKEN_DAYS


def _list_actions() -> list[tuple[str, str]]:
    """Lists the audited actions, in the order of the reader's language."""
    return [
        ("", gettext("All")),
        *sorted(((value, str(label)) for value, label in Action.choices), key=lambda one: one[1]),
    ]


class OrganisationSearchForm(forms.Form):
    text = forms.CharField(label=_("Name, code or user"), required=False, max_length=100)
    role = forms.ChoiceField(label=_("Role"), required=False, choices=[("", _("Any role")), *_HELD_ROLES])


class TrailForm(forms.Form):
    text = forms.CharField(label=_("User, ticker or text"), required=False, max_length=100)
    action = forms.ChoiceField(label=_("Action"), required=False, choices=_list_actions)
    since = DayField(label=_("From"), required=False)
    until = DayField(label=_("To"), required=False)
