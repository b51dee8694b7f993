from django.urls import path

from apps.notifications import feeds, views

urlpatterns = [
    path("tabs/live/", feeds.join_feeds, name="feeds"),
    path("notices/", views.inbox, name="notices"),
    path("notices/<int:notice_id>/", views.notice, name="notice"),
]
