from django.urls import path

from apps.otc.views import board, desk, requests, tickets, trades

urlpatterns = [
    path("otc/", desk.desk, name="otc"),
    path("otc/live/", desk.stream, name="otc-stream"),
    path("otc/market/", board.market, name="debt-market"),
    path("otc/market/trades/", board.trades, name="debt-market-trades"),
    path("otc/counterparties/", desk.counterparties, name="otc-counterparties"),
    path("otc/counterparties/<int:organisation_id>/", desk.consent, name="otc-consent"),
    path("otc/tickets/new/", tickets.new, name="new-otc-ticket"),
    path("otc/reportos/new/", tickets.new, {"is_reporto": True}, name="new-reporto"),
    path("otc/tickets/<int:ticket_id>/", tickets.ticket, name="otc-ticket"),
    path("otc/tickets/<int:ticket_id>/drop/", tickets.drop, name="drop-otc-ticket"),
    path("otc/requests/new/", requests.new, name="new-quote-request"),
    path("otc/requests/<int:request_id>/quote/", requests.quote, name="otc-quote"),
    path("otc/requests/<int:request_id>/hit/<int:dealer_id>/<int:version>/", requests.hit, name="hit-quote"),
    path("otc/requests/<int:request_id>/end/", requests.end, name="end-quote-request"),
    path("otc/trades/", trades.index, name="otc-trades"),
    path("otc/trades.<slug:extension>", trades.export, name="otc-trades-file"),
    path("otc/trades/<int:trade_id>/", trades.trade, name="otc-trade"),
    path("otc/trades/<int:trade_id>/confirmation.pdf", trades.confirmation, name="otc-confirmation-file"),
    path("otc/trades/<int:trade_id>/cancel/", trades.cancel, name="cancel-otc-trade"),
]
