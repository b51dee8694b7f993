from django.urls import path

from apps.rates.api import fetches, series, values

urlpatterns = [
    path("reference-rates/", values.ReferenceRates.as_view(), name="references"),
    path("reference-rates/sheet/", values.ReferenceSheet.as_view(), name="upload-references"),
    path("reference-rates/sheet/preview/", values.ReferencePreview.as_view(), name="preview-references"),
    path("reference-rates/fetch/", fetches.Fetch.as_view(), name="fetch-references"),
    path("reference-rates/fetch/dismiss/", fetches.Dismissal.as_view(), name="dismiss-fetched"),
    path("series/", series.SeriesList.as_view(), name="series-list"),
    path("series/<slug:series_code>/", series.Series.as_view(), name="series"),
    path("series/<slug:series_code>/gaps/", series.Gaps.as_view(), name="series-gaps"),
]
