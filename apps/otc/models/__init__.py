from apps.otc.models.deals import Deal, Figures, Side
from apps.otc.models.requests import Consent, Invitation, Quote, QuoteRequest, RequestState
from apps.otc.models.tickets import Ticket, TicketState
from apps.otc.models.trades import CancelStep, CancelWord, Trade

__all__ = [
    "CancelStep",
    "CancelWord",
    "Consent",
    "Deal",
    "Figures",
    "Invitation",
    "Quote",
    "QuoteRequest",
    "RequestState",
    "Side",
    "Ticket",
    "TicketState",
    "Trade",
]
