from django.urls import path

from apps.vectors import views

urlpatterns = [
    path("vectors/", views.index, name="vectors"),
    path("vectors/upload/", views.upload, name="upload-vector"),
    path("vectors/<int:vector_id>/", views.detail, name="vector"),
]
