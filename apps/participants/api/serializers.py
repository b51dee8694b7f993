from rest_framework import serializers as s

from apps.core.audit import Action
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Input
from apps.participants import models
from apps.participants.models import LONGEST_TOKEN_DAYS, Permission, Role
from apps.participants.queries.directory import with_role
from apps.participants.rules import IDLE_MINUTES_ALLOWED, PASSWORD_DAYS, SCOPES


class Organisation(Editable):
    id = s.IntegerField(read_only=True)
    name = s.CharField(max_length=150)
    code = s.CharField(max_length=7)
    roles = s.ListField(child=s.ChoiceField(Role.choices), max_length=20)
    needs_second_approver = s.BooleanField(read_only=True)


class _Permissions(s.ListField):
    def get_attribute(self, user: models.User) -> list[str]:
        return user.held_permissions


class _Person(Input):
    name = s.CharField(max_length=150)
    email = s.EmailField(max_length=254, allow_blank=True, help_text="Empty only for a service account.")
    is_manager = s.BooleanField(default=False)
    permissions = _Permissions(
        child=s.ChoiceField(Permission.choices),
        max_length=10,
        required=False,
        help_text="Only a bidder has any. Left out, a new bidder gets `view` and `enter`, and a change keeps them.",
    )


class UserChange(_Person, Editable):
    is_active = s.BooleanField()


class User(_Person):
    id = s.IntegerField(read_only=True)
    username = s.CharField(max_length=150)
    role = s.ChoiceField(Role.choices)
    organisation = s.IntegerField(source="organisation_id", read_only=True)
    is_active = s.BooleanField(read_only=True)
    is_service = s.BooleanField(read_only=True)

    def validate_email(self, email: str) -> str:
        return s.EmailField().run_validation(email)


class _Warning(s.Serializer):
    code = s.CharField()
    detail = s.CharField()


class ChangedUser(User):
    warnings = _Warning(many=True, help_text="The live auctions that the change left with too few users.")


class FirstPassword(s.Serializer):
    user = User()
    first_password = s.CharField()


class Token(Input):
    id = s.IntegerField(read_only=True)
    name = s.CharField(max_length=80)
    scopes = s.ListField(
        child=s.ChoiceField(SCOPES), max_length=20, required=False, help_text="By default, the caller's."
    )
    days = s.IntegerField(min_value=1, max_value=LONGEST_TOKEN_DAYS, default=LONGEST_TOKEN_DAYS, write_only=True)
    hint = s.CharField(read_only=True)
    created_at = s.DateTimeField(read_only=True)
    expires_at = s.DateTimeField(read_only=True, allow_null=True)


class NewToken(Token):
    token = s.CharField()


class AccessPolicy(Editable):
    two_step_roles = s.ListField(
        child=s.ChoiceField(Role.choices), max_length=20, help_text="Only `compliance` and `auditor` can be left out."
    )
    password_days = s.IntegerField(help_text="With 0 a password never expires.", **PASSWORD_DAYS)
    idle_minutes = s.IntegerField(**IDLE_MINUTES_ALLOWED)


class SecondApprover(Input):
    is_needed = s.BooleanField()


class CreditLine(Editable):
    organisation = s.IntegerField(source="organisation_id", read_only=True)
    grantor = s.PrimaryKeyRelatedField(queryset=with_role(Role.COORDINATOR), pk_field=s.IntegerField())
    limit = Figure()


class Credit(s.Serializer):
    limit = Figure(allow_null=True)
    used = Figure(allow_null=True)
    left = Figure(allow_null=True)


class TrailSearch(Input):
    text = s.CharField(required=False, max_length=100)
    action = s.ChoiceField(Action.choices, required=False)
    since = Day(required=False)
    until = Day(required=False)


class AuditEntry(s.Serializer):
    id = s.IntegerField()
    at = s.DateTimeField()
    actor = s.CharField(allow_blank=True)
    token = s.IntegerField(source="token_id", allow_null=True, help_text="The id of the API token that was used.")
    address = s.CharField(allow_blank=True)
    action = s.ChoiceField(Action.choices)
    subject = s.CharField(allow_blank=True)
    auction = s.IntegerField(source="auction_id", allow_null=True)
    detail = s.DictField()
