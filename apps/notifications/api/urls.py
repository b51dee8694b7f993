from django.urls import path

from apps.notifications.api import views

urlpatterns = [
    path("notices/", views.Notices.as_view(), name="notices"),
    path("notices/<int:notice_id>/", views.Notice.as_view(), name="notice"),
]
