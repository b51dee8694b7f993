from django.urls import path

from apps.books.views import closing, frame, orders, running, screen

ONE = "books/<int:book_id>/"
ORDER = ONE + "orders/<int:order_id>/"
TRANCHE = ONE + "tranches/<int:tranche_id>/"
urlpatterns = [
    path("books/", running.index, name="deals"),
    path("books/new/", running.new, name="new-deal"),
    path(ONE, screen.show, name="deal"),
    path(ONE + "live/", frame.stream, name="deal-stream"),
    path(ONE + "terms/", running.terms, name="deal-terms"),
    path(ONE + "guidance/", running.revise, name="deal-guidance"),
    path(ONE + "investors/", running.investors, name="deal-investors"),
    path(ONE + "investors/<int:investor_id>/", running.describe, name="deal-investor"),
    path(ONE + "investors/<int:investor_id>/remove/", running.remove, name="deal-investor-removal"),
    path(ONE + "orders/", orders.index, name="deal-orders"),
    path(ONE + "orders/new/<int:tranche_id>/", orders.new, name="new-deal-order"),
    path(ORDER, orders.show, name="deal-order"),
    path(ORDER + "withdraw/<int:number>/", orders.withdraw, name="deal-withdraw"),
    path(ORDER + "receipt-<int:number>.json", orders.receipt, {"extension": "json"}, name="deal-receipt-file"),
    path(ORDER + "receipt-<int:number>.pdf", orders.receipt, {"extension": "pdf"}, name="deal-receipt-pdf-file"),
    path(ONE + "book.<slug:extension>", orders.export, name="deal-book-file"),
    path(ONE + "releases/<int:held_id>/", orders.answer, name="deal-release"),
    path(TRANCHE + "terms.pdf", running.terms_file, name="deal-terms-file"),
    path(TRANCHE + "counts/<int:investor_id>/", screen.mark_counting, name="deal-duplicates"),
    path(TRANCHE + "allotments/", closing.allotments, name="deal-allotments"),
    path(ONE + "price/", closing.price, name="deal-price"),
    path(ONE + "approve/", closing.approve, name="deal-approval"),
    path(ONE + "cancel/", closing.cancel, name="deal-cancel"),
    path(ONE + "record.json", closing.record, name="deal-record-file"),
]
