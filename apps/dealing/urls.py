from django.urls import path

from apps.dealing.views import bidding, board, grid, pad, sending

urlpatterns = [
    path("auctions/<int:auction_id>/bid/", bidding.bid, name="bid"),
    path("", board.home, name="home"),
    path("desk/", board.desk_board, name="desk-index"),
    path("pad/", pad.pad, name="pad"),
    path("pad/save/", grid.save, name="save-orders"),
    path("pad/send/", sending.send, name="send-orders"),
]
