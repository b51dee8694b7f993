from django.urls import path

from apps.books.api import closing, orders, views

ONE = "books/<int:book_id>/"
ORDER = ONE + "orders/<int:order_id>/"
TRANCHE = ONE + "tranches/<int:tranche_id>/"
urlpatterns = [
    path("books/", views.Books.as_view(), name="deals"),
    path(ONE, views.OneBook.as_view(), name="deal"),
    path(ONE + "guidance/", views.BookGuidance.as_view(), name="deal-guidance"),
    path(ONE + "investors/", views.BookInvestors.as_view(), name="deal-investors"),
    path(ONE + "investors/<int:investor_id>/", views.OneBookInvestor.as_view(), name="deal-investor"),
    path(ONE + "orders/", orders.BookOrders.as_view(), name="deal-orders"),
    path(ORDER, orders.OneBookOrder.as_view(), name="deal-order"),
    path(ORDER + "amend/", orders.AmendBookOrder.as_view(), name="deal-amend"),
    path(ORDER + "withdraw/", orders.WithdrawBookOrder.as_view(), name="deal-withdraw"),
    path(ORDER + "versions/", orders.BookOrderVersions.as_view(), name="deal-versions"),
    path(ORDER + "versions/<int:number>/receipt/", orders.BookOrderReceipt.as_view(), name="deal-receipt"),
    path(ORDER + "versions/<int:number>/receipt.pdf", orders.BookOrderReceiptFile.as_view(), name="deal-receipt-file"),
    path(ONE + "book.<slug:extension>", orders.BookExport.as_view(), name="deal-book-file"),
    path(ONE + "releases/", orders.BookReleases.as_view(), name="deal-releases"),
    path(ONE + "releases/<int:held_id>/release/", orders.ReleaseBookOrder.as_view(), name="deal-release"),
    path(ONE + "releases/<int:held_id>/decline/", orders.DeclineBookOrder.as_view(), name="deal-decline"),
    path(ONE + "demand/", closing.BookDemand.as_view(), name="deal-demand"),
    path(ONE + "duplicates/", closing.BookDuplicates.as_view(), name="deal-duplicates"),
    path(ONE + "price/", closing.BookPrice.as_view(), name="deal-price"),
    path(TRANCHE + "terms.pdf", views.TrancheTerms.as_view(), name="deal-terms-file"),
    path(TRANCHE + "allotments/", closing.BookAllotments.as_view(), name="deal-allotments"),
    path(ONE + "approve/", closing.ApproveBook.as_view(), name="deal-approval"),
    path(ONE + "cancel/", closing.CancelBook.as_view(), name="deal-cancel"),
    path(ONE + "record/", closing.BookRecord.as_view(), name="deal-record"),
]
