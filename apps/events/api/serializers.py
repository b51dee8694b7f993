from typing import Any
from urllib.parse import urlsplit

from rest_framework import serializers as s

from apps.core.rest.fields import Id, Input
from apps.events import models, rules


class FeedEvent(s.Serializer):
    id = s.IntegerField(help_text="It grows within a firm. Those that the caller may not read are skipped.")
    type = s.CharField(help_text="Such as `bid.taken`. More may be added.")
    at = s.DateTimeField()

    def get_fields(self) -> dict[str, Any]:
        # As an attribute it would shadow the serializer's own `data`.
        return super().get_fields() | {"data": s.DictField()}


class NewWebhook(Input):
    url = s.CharField(max_length=500)
    areas = s.ListField(
        child=s.ChoiceField(rules.AREAS),
        max_length=10,
        required=False,
        help_text="By default all that it reads.",
    )


class Resending(Input):
    event = Id()


class Webhook(s.Serializer):
    id = s.IntegerField()
    url = s.SerializerMethodField(help_text="Only its owner gets more than the host.")
    owner = s.IntegerField(source="owner_id")
    areas = s.ListField(child=s.CharField())
    state = s.ChoiceField(models.WebhookState.choices)
    failing_since = s.DateTimeField(allow_null=True)

    def get_url(self, webhook: models.Webhook) -> str:
        return webhook.url if webhook.owner == self.context["user"] else urlsplit(webhook.url).netloc


class AddedWebhook(Webhook):
    secret = s.CharField(help_text="It verifies the signatures, and is given only here.")


class WebhookAttempt(s.Serializer):
    id = s.IntegerField()
    event = s.IntegerField(source="number")
    type = s.CharField()
    at = s.DateTimeField()
    is_delivered = s.BooleanField()
    status = s.IntegerField(allow_null=True)
    fault = s.CharField(allow_blank=True, help_text=f"With no status, one of {', '.join(rules.FAULTS)}.")
    milliseconds = s.IntegerField()
