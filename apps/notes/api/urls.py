from django.urls import path

from apps.notes.api import calculator

urlpatterns = [
    path("calculator/schedule/", calculator.Schedule.as_view(), name="note-schedule"),
    path("calculator/price/", calculator.Price.as_view(), name="note-price"),
]
