from django.urls import path

from apps.placements.api import views

urlpatterns = [
    path("placements/", views.Placements.as_view(), name="placements"),
    path("placements/<int:placement_id>/", views.Placement.as_view(), name="placement"),
    path("placements/<int:placement_id>/payments/", views.Payments.as_view(), name="payments"),
    path("placements/<int:placement_id>/answer/", views.PlacementAnswer.as_view(), name="answer-placement"),
    path("placements/<int:placement_id>/withdraw/", views.PlacementWithdrawal.as_view(), name="withdraw-placement"),
    path("placements/<int:placement_id>/over-allotments/", views.OverAllotments.as_view(), name="over-allot"),
    path("placements/<int:placement_id>/stabilisations/", views.Stabilisations.as_view(), name="stabilisation"),
]
