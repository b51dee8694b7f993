from django.urls import path

from apps.dealing.api import views

urlpatterns = [
    path("board/", views.Board.as_view(), name="board"),
    path("board/tranches/", views.BoardTranches.as_view(), name="board-tranches"),
    path("pad/", views.Pad.as_view(), name="pad"),
    path("pad/send/", views.PadSending.as_view(), name="send-orders"),
    path("pad/<int:order_id>/", views.OnePadOrder.as_view(), name="pad-order"),
]
