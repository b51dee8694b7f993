from django.urls import path

from apps.demo import views

urlpatterns = [
    path("demo/role/", views.switch_role, name="demo-role"),
    path("demo/rehearsal/", views.rehearse, name="demo-rehearsal"),
    path("demo/win-and-sell/", views.win_and_sell, name="demo-win-and-sell"),
]
