from django.urls import path

from apps.bids.api import controls, views

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path(ONE + "bids/", views.Bids.as_view(), name="bids"),
    path(ONE + "bids/<int:folio>/", views.Bid.as_view(), name="bid"),
    path(ONE + "desk-bids/", views.DeskBids.as_view(), name="desk-bids"),
    path(ONE + "sheet/", views.Sheet.as_view(), name="sheet"),
    path(ONE + "receipts/<uuid:receipt_id>.<slug:extension>", views.Receipt.as_view(), name="receipt"),
    path(ONE + "receipts/<uuid:receipt_id>/evidence/", views.Evidence.as_view(), name="evidence"),
    path("firm/limits/", controls.OwnLimits.as_view(), name="firm-limits"),
    path("releases/", controls.HeldSets.as_view(), name="held-sets"),
    path("releases/<uuid:held_id>/", controls.HeldSet.as_view(), name="held-set"),
    path("releases/<uuid:held_id>/release/", controls.SetRelease.as_view(), name="release-set"),
    path("releases/<uuid:held_id>/decline/", controls.SetDecline.as_view(), name="decline-set"),
]
