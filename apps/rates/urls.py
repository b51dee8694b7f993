from django.urls import path

from apps.rates.views import upload, values

urlpatterns = [
    path("reference-rates/", values.index, name="references"),
    path("reference-rates/upload/", upload.upload, name="upload-references"),
]
