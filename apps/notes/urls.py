from django.urls import path

from apps.notes.views import calculator

urlpatterns = [
    path("calculator/", calculator.calculator, name="calculator"),
]
