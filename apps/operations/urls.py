from django.urls import path

from apps.operations import views

urlpatterns = [
    path("status/", views.status, name="status"),
    path("audit/", views.trail, name="audit"),
    path("audit/trail.<str:extension>", views.trail_file, name="audit-file"),
    path("firm/data.zip", views.firm_data, name="firm-data"),
]
