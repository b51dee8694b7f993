from django.urls import path

from apps.routing.api import views

urlpatterns = [
    path("route-weights/", views.RouteWeights.as_view(), name="weights"),
    path("route-statistics/", views.RouteStatistics.as_view(), name="route-statistics"),
]
