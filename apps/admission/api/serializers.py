from rest_framework import serializers as s

from apps.core.rest.edits import Editable
from apps.core.rest.fields import Input
from apps.participants.models import Role, usual_permissions
from apps.participants.rules import MOST_NETWORKS, SCOPES


class AllowedNetworks(Editable):
    networks = s.ListField(
        child=s.CharField(max_length=60),
        max_length=MOST_NETWORKS,
        help_text="IPv4 and IPv6 addresses or networks. With none, any address is allowed.",
    )


class Credential(s.Serializer):
    kind = s.ChoiceField(["token", "session", "fix"])
    id = s.IntegerField(help_text="Each kind has ids of its own.")
    user = s.IntegerField(source="user.id")
    username = s.CharField(source="user.username")
    is_service = s.BooleanField(source="user.is_service")
    name = s.CharField(allow_blank=True)
    scopes = s.ListField(child=s.ChoiceField(SCOPES))
    issued_by = s.CharField(allow_null=True, help_text="The user who issued a service account's token.")
    created_at = s.DateTimeField()
    expires_at = s.DateTimeField(allow_null=True)
    last_used_at = s.DateTimeField(allow_null=True, help_text="To within a minute.")
    address = s.CharField(allow_blank=True, help_text="Where it was last used from.")


class ServiceAccount(Input):
    username = s.CharField(max_length=150)
    name = s.CharField(max_length=150, help_text="What it is for.")
    role = s.ChoiceField([one for one in Role.choices if one[0] != Role.CLIENT])
    permissions = s.ListField(
        child=s.ChoiceField(usual_permissions()),
        max_length=10,
        required=False,
        help_text="Only a bidder has any. Left out, it gets both.",
    )


class IdentityProvider(Input):
    issuer = s.CharField(max_length=300)
    client_id = s.CharField(max_length=255)
    client_secret = s.CharField(max_length=1000, write_only=True)
    is_required = s.BooleanField(read_only=True)
    redirect_uri = s.CharField(read_only=True)


class ProviderRequirement(Input):
    is_required = s.BooleanField()


class ProviderLink(Input):
    user = s.IntegerField(source="user_id", read_only=True)
    issuer = s.CharField(source="provider.issuer", read_only=True)
    subject = s.CharField(max_length=255, help_text="The `sub` of the provider's ID tokens.")


class Passkey(s.Serializer):
    id = s.IntegerField()
    name = s.CharField()
    created_at = s.DateTimeField()
    last_used_at = s.DateTimeField(allow_null=True)
