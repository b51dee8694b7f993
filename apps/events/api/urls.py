from django.urls import path

from apps.events.api import views

ONE = "webhooks/<int:webhook_id>/"
urlpatterns = [
    path("events/", views.FirmEvents.as_view(), name="firm-events"),
    path("webhooks/", views.Webhooks.as_view(), name="webhooks"),
    path(ONE, views.OneWebhook.as_view(), name="webhook"),
    path(ONE + "attempts/", views.WebhookAttempts.as_view(), name="webhook-attempts"),
    path(ONE + "retry/", views.WebhookRetry.as_view(), name="webhook-retry"),
    path(ONE + "resend/", views.WebhookResend.as_view(), name="webhook-resend"),
]
