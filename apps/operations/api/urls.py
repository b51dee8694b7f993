from django.urls import path

from apps.operations.api import views

urlpatterns = [
    path("status/", views.Status.as_view(), name="status"),
    path("metrics/", views.Metrics.as_view(), name="metrics"),
    path("audit/trail.<str:extension>", views.TrailFile.as_view(), name="audit-file"),
    path("firm/data.zip", views.FirmData.as_view(), name="firm-data"),
]
