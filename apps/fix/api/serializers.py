from rest_framework import serializers as s

from apps.core.rest.edits import Editable
from apps.core.rest.fields import Id, Input
from apps.fix.models import State


class FixSettings(Input):
    messages_per_second = s.IntegerField(required=False, help_text="200 at first. Messages that come faster wait.")
    cancels_on_disconnect = s.BooleanField(required=False)


class NewFixSession(FixSettings):
    user = Id(help_text="A trader for the operator, and one of its clients' users for a back office.")
    venue = Id(required=False, help_text="Only for a trader.")
    sender = s.CharField(max_length=32, help_text="The counterparty's SenderCompID.")


class FixChange(FixSettings, Editable):
    is_enabled = s.BooleanField(required=False)


class FixSession(s.Serializer):
    id = s.IntegerField()
    user = s.IntegerField(source="user_id")
    venue = s.IntegerField(source="venue_id", allow_null=True)
    sender = s.CharField()
    target = s.CharField()
    username = s.CharField(source="user.username")
    messages_per_second = s.IntegerField()
    cancels_on_disconnect = s.BooleanField()
    is_enabled = s.BooleanField()
    state = s.CharField(help_text=", ".join(State.values))
    connected_at = s.DateTimeField(allow_null=True)
    address = s.CharField(allow_blank=True, help_text="Of its latest connection.")
    next_in = s.IntegerField()
    next_out = s.IntegerField()
    notice = s.CharField(allow_blank=True, help_text="Why its last connection ended, or was refused.")
    notice_at = s.DateTimeField(allow_null=True)
    refused_address = s.CharField(allow_blank=True, help_text="Where the notice is of a Logon that was refused.")


class FixCredentials(FixSession):
    password = s.SerializerMethodField(help_text="It is not given again.")

    def get_password(self, _session: object) -> str:
        return self.context["password"]


class FixMessage(s.Serializer):
    id = s.IntegerField()
    at = s.DateTimeField()
    is_sent = s.BooleanField(help_text="By the gateway.")
    number = s.IntegerField()
    type = s.CharField()
    text = s.CharField(help_text="With | for the delimiter, and no password.")
