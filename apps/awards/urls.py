from django.urls import path

from apps.awards.views import auctions, book, clients, comparables, corrections, cutoff, day, history, public, results

ONE = "auctions/<int:auction_id>/"
urlpatterns = [
    path("auctions/", auctions.index, name="auctions"),
    path("history/", history.history, name="history"),
    path("history/export.<slug:extension>", history.export, name="history-file"),
    path(ONE + "comparables/", comparables.show, name="comparables"),
    path(ONE + "book/", book.book, name="book"),
    path(ONE + "book/<int:folio>/strike/", book.strike, name="strike"),
    path(ONE + "top-up/", book.top_up, name="top-up"),
    path(ONE + "cutoff/", cutoff.cutoff, name="cutoff"),
    path(ONE + "result/", results.result, name="result"),
    path(ONE + "duties/<slug:name>/", results.mark_done, name="duty"),
    path(ONE + "files/<slug:name>.<slug:extension>", results.file, name="file"),
    path(ONE + "clients/", clients.assign, name="clients"),
    path(ONE + "bids/<int:folio>/client/", corrections.correct, name="correct-client"),
    path("awards/", day.index, name="awards"),
    path("awards/live/", day.stream, name="awards-stream"),
    path("awards/<day:day>.<slug:extension>", day.file, name="awards-file"),
    path(ONE + "settlement/", clients.settlement, name="settlement"),
    path("public/", public.board, name="public"),
    path("public/<int:auction_id>/", public.auction, name="public-auction"),
    path("public/<int:auction_id>/<slug:name>.pdf", public.file, name="public-file"),
    path("verify/", public.verify, name="verify"),
    path("verify/key/", public.key, name="public-key"),
]
