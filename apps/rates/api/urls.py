from django.urls import path

from apps.rates.api import values

urlpatterns = [
    path("reference-rates/", values.ReferenceRates.as_view(), name="references"),
    path("reference-rates/sheet/", values.ReferenceSheet.as_view(), name="upload-references"),
    path("reference-rates/sheet/preview/", values.ReferencePreview.as_view(), name="preview-references"),
]
