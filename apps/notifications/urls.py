from django.urls import path

from apps.notifications import views

urlpatterns = [
    path("notices/", views.inbox, name="notices"),
    path("notices/<int:notice_id>/", views.notice, name="notice"),
]
