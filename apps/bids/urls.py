from django.urls import path

from apps.bids.views import desk, limits, receipts, releases

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path(ONE + "desk/", desk.screen, name="desk"),
    path(ONE + "receipts/<uuid:receipt_id>.<slug:extension>", receipts.receipt, name="receipt"),
    path(ONE + "receipts/<uuid:receipt_id>/evidence/", receipts.evidence, name="evidence"),
    path("firm/limits/", limits.edit, name="firm-limits"),
    path("releases/<uuid:held_id>/", releases.review_set, name="held-set"),
]
