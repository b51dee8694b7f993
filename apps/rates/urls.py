from django.urls import path

from apps.rates.views import fetches, series, upload, values

urlpatterns = [
    path("reference-rates/", values.index, name="references"),
    path("reference-rates/live/", values.stream, name="rates-stream"),
    path("reference-rates/upload/", upload.upload, name="upload-references"),
    path("reference-rates/fetch/", fetches.press, name="fetch-references"),
    path("reference-rates/fetch/review/", upload.review_held, name="review-fetched"),
    path("reference-rates/new-series/", series.add, name="new-series"),
    path("reference-rates/series/<slug:series_code>/", values.history, name="series"),
    path("reference-rates/series/<slug:series_code>/edit/", series.edit, name="edit-series"),
]
