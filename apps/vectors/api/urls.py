from django.urls import path

from apps.vectors.api import views

urlpatterns = [
    path("vectors/", views.Vectors.as_view(), name="vectors"),
    path("vectors/sheet/", views.VectorSheet.as_view(), name="upload-vector"),
    path("vectors/sheet/preview/", views.VectorSheetPreview.as_view(), name="preview-vector"),
    path("vectors/<int:vector_id>/prices/", views.VectorPrices.as_view(), name="vector"),
]
