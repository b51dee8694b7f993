from django.urls import path

from apps.operations import views

urlpatterns = [
    path("status/", views.status, name="status"),
    path("audit/", views.trail, name="audit"),
]
