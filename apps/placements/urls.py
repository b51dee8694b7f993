from django.urls import path

from apps.placements import views

urlpatterns = [
    path("placements/", views.index, name="placements"),
    path("placements/new/", views.new, name="new-placement"),
    path("placements/<int:placement_id>/", views.detail, name="placement"),
    path("placements/<int:placement_id>/answer/", views.answer, name="answer-placement"),
    path("placements/<int:placement_id>/withdraw/", views.withdraw, name="withdraw-placement"),
    path("placements/<int:placement_id>/over-allotment/", views.over_allot, name="over-allot"),
    path("placements/<int:placement_id>/stabilisation/", views.stabilisation, name="stabilisation"),
]
