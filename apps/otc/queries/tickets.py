"""A ticket is known to its two firms alone."""

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.otc.models import Ticket, TicketState
from apps.otc.queries.people import find_firm
from apps.participants.models import User


def list_tickets(user: User) -> QuerySet[Ticket]:
    firm = find_firm(user)
    rows = Ticket.objects.filter(Q(seller_id=firm) | Q(buyer_id=firm))
    return rows.select_related("security", "seller", "buyer", "account", "by", "trade", "successor").order_by("-id")


def find_ticket(user: User, ticket_id: int) -> Ticket:
    return get_object_or_404(list_tickets(user), id=ticket_id)


def list_proposed(user: User) -> QuerySet[Ticket]:
    return list_tickets(user).filter(state=TicketState.PROPOSED)
