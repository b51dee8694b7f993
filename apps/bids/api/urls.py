from django.urls import path

from apps.bids.api import views

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path(ONE + "bids/", views.Bids.as_view(), name="bids"),
    path(ONE + "bids/<int:folio>/", views.Bid.as_view(), name="bid"),
    path(ONE + "desk-bids/", views.DeskBids.as_view(), name="desk-bids"),
    path(ONE + "sheet/", views.Sheet.as_view(), name="sheet"),
    path(ONE + "receipts/<uuid:receipt_id>.<slug:extension>", views.Receipt.as_view(), name="receipt"),
    path(ONE + "receipts/<uuid:receipt_id>/evidence/", views.Evidence.as_view(), name="evidence"),
]
