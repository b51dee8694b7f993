from django.urls import path

from apps.fix import views

urlpatterns = [
    path("fix-sessions/", views.index, name="fix-sessions"),
    path("fix-sessions/new/", views.new, name="new-fix-session"),
    path("fix-sessions/<int:session_id>/", views.detail, name="fix-session"),
    path("fix-sessions/<int:session_id>/edit/", views.edit, name="edit-fix-session"),
    path("fix-sessions/<int:session_id>/password/", views.rotate, name="fix-password"),
    path("fix-sessions/<int:session_id>/password/new/", views.new_password, name="new-fix-password"),
    path("fix-sessions/<int:session_id>/step/", views.step, name="fix-step"),
]
