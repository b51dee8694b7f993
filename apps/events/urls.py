from django.urls import path

from apps.events import views

urlpatterns = [
    path("account/webhooks/", views.index, name="webhooks"),
    path("account/webhooks/<int:webhook_id>/", views.webhook, name="webhook"),
    path("account/webhooks/<int:webhook_id>/step/", views.step, name="webhook-step"),
]
