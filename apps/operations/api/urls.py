from django.urls import path

from apps.operations.api import views

urlpatterns = [
    path("status/", views.Status.as_view(), name="status"),
    path("metrics/", views.Metrics.as_view(), name="metrics"),
]
