from django.urls import URLPattern, URLResolver, include, path, register_converter
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from apps.core.pages import DayConverter
from apps.core.rest.schema import Remembered
from apps.core.views import health

register_converter(DayConverter, "day")
APPS = [
    "operations",
    "bids",
    "dealing",
    "books",
    "awards",
    "convocatorias",
    "direct",
    "clients",
    "portfolio",
    "treasury",
    "depository",
    "otc",
    "vectors",
    "servicing",
    "placements",
    "fix",
    "allocations",
    "orders",
    "routing",
    "clearing",
    "exchange",
    "custody",
    "notes",
    "rates",
    "events",
    "admission",
    "notifications",
    "participants",
]

api: list[URLPattern | URLResolver] = [
    *(path("", include(f"apps.{app}.api.urls")) for app in APPS),
    path(
        "schema/",
        SpectacularAPIView.as_view(content_negotiation_class=DefaultContentNegotiation, generator_class=Remembered),
        name="schema",
    ),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api:schema", template_name="core/api_docs.html"),
        name="docs",
    ),
]
urlpatterns = [
    path("api/v1/", include((api, "api"))),
    path("health/", health.health, name="health"),
    *(path("", include(f"apps.{app}.urls")) for app in [*APPS, "demo"]),
]

handler400 = "apps.core.views.errors.bad_request"
handler403 = "apps.core.views.errors.forbidden"
handler404 = "apps.core.views.errors.not_found"
handler500 = "apps.core.views.errors.server_error"
