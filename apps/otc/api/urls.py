from django.urls import path

from apps.otc.api import board, requests, tickets, trades

TICKET = "tickets/<int:ticket_id>/"
REQUEST = "quote-requests/<int:request_id>/"
TRADE = "otc-trades/<int:trade_id>/"
urlpatterns = [
    path("debt-market/", board.DebtMarket.as_view(), name="debt-market"),
    path("debt-market/curve/", board.DebtMarketCurve.as_view(), name="debt-market-curve"),
    path("debt-market/trades/", board.PublishedTrades.as_view(), name="debt-market-trades"),
    path("tickets/", tickets.Tickets.as_view(), name="otc-tickets"),
    path(TICKET, tickets.OneTicket.as_view(), name="otc-ticket"),
    path(TICKET + "confirm/", tickets.TicketConfirmation.as_view(), name="confirm-otc-ticket"),
    path(TICKET + "drop/", tickets.TicketDropping.as_view(), name="drop-otc-ticket"),
    path("counterparties/", requests.Counterparties.as_view(), name="otc-counterparties"),
    path("counterparties/<int:organisation_id>/", requests.OneCounterparty.as_view(), name="otc-consent"),
    path("quote-requests/", requests.QuoteRequests.as_view(), name="quote-requests"),
    path(REQUEST, requests.OneQuoteRequest.as_view(), name="quote-request"),
    path(REQUEST + "quote/", requests.Quoting.as_view(), name="otc-quote"),
    path(REQUEST + "pull/", requests.QuotePulling.as_view(), name="pull-quote"),
    path(REQUEST + "hit/", requests.QuoteHitting.as_view(), name="hit-quote"),
    path(REQUEST + "withdraw/", requests.QuoteRequestWithdrawal.as_view(), name="withdraw-quote-request"),
    path("otc-trades/", trades.OtcTrades.as_view(), name="otc-trades"),
    path(TRADE, trades.OneOtcTrade.as_view(), name="otc-trade"),
    path(TRADE + "confirmation.pdf", trades.OtcConfirmation.as_view(), name="otc-confirmation-file"),
    path(TRADE + "cancel/", trades.OtcCancelling.as_view(), name="cancel-otc-trade"),
    path(TRADE + "keep/", trades.OtcKeeping.as_view(), name="keep-otc-trade"),
]
