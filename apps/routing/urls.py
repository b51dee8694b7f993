from django.urls import path

from apps.routing import views

urlpatterns = [
    path("route-weights/", views.index, name="weights"),
    path("route-weights/upload/", views.upload, name="upload-statistics"),
]
