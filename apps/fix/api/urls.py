from django.urls import path

from apps.fix.api import views

urlpatterns = [
    path("fix-sessions/", views.FixSessions.as_view(), name="fix-sessions"),
    path("fix-sessions/<int:session_id>/", views.OneFixSession.as_view(), name="fix-session"),
    path("fix-sessions/<int:session_id>/password/", views.FixPassword.as_view(), name="fix-password"),
    path("fix-sessions/<int:session_id>/reset/", views.FixReset.as_view(), name="fix-reset"),
    path("fix-sessions/<int:session_id>/messages/", views.FixMessages.as_view(), name="fix-messages"),
]
