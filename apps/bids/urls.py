from django.urls import path

from apps.bids.views import bidding, desk, receipts

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path(ONE + "bid/", bidding.bid, name="bid"),
    path(ONE + "desk/", desk.screen, name="desk"),
    path(ONE + "receipts/<uuid:receipt_id>.<slug:extension>", receipts.receipt, name="receipt"),
    path(ONE + "receipts/<uuid:receipt_id>/evidence/", receipts.evidence, name="evidence"),
    path("desk/", desk.index, name="desk-index"),
]
