from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import idempotency
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import commits, key_of
from apps.otc.api import serializers as s
from apps.otc.queries import people, prices
from apps.otc.queries.tickets import find_ticket, list_tickets
from apps.otc.services import tickets
from apps.participants.access import caller, require


def _show(request: Request, ticket_id: int, status: int = 200) -> Response:
    return Response(s.OtcTicket(find_ticket(caller(request), ticket_id)).data, status=status)


class Tickets(APIView):
    @lists(s.OtcTicket, s.TicketQuery)
    def get(self, request: Request) -> Response:
        rows = list_tickets(caller(request))
        return listed(request, rows.filter(**filters(request, s.TicketQuery)), s.OtcTicket)

    @commits(s.NewTicket, s.OtcTicket)
    def post(self, request: Request) -> Response:
        """Proposes a sale, a purchase or a reporto. It binds once the counterparty confirms it."""
        require(people.may_deal(caller(request)))
        idempotency.check_key(key_of(request))
        data = s.NewTicket.read(request.data)
        proposal = tickets.Proposal(
            security_id=prices.find_note_id(data.pop("symbol")),
            counterparty_id=data.pop("counterparty"),
            account_id=data.pop("account"),
            replaces_id=data.pop("replaces"),
            **data,
        )
        return _show(request, tickets.propose_ticket(by=caller(request), proposal=proposal, key=key_of(request)), 201)


class OneTicket(APIView):
    @extend_schema(responses=s.OtcTicket)
    def get(self, request: Request, ticket_id: int) -> Response:
        return _show(request, ticket_id)


class TicketConfirmation(APIView):
    @commits(s.TicketConfirming, s.OtcTicket, 200)
    def post(self, request: Request, ticket_id: int) -> Response:
        """The counterparty agrees to this very ticket, which makes the trade."""
        ticket = find_ticket(caller(request), ticket_id)
        data = s.TicketConfirming.read(request.data)
        chosen = {"account_id": data.pop("account"), **data}
        tickets.confirm_ticket(by=caller(request), ticket=ticket, key=key_of(request), **chosen)
        return _show(request, ticket_id)


class TicketDropping(APIView):
    @commits(None, s.OtcTicket, 200)
    def post(self, request: Request, ticket_id: int) -> Response:
        """Its proposer withdraws a ticket, or the counterparty declines it."""
        tickets.drop_ticket(by=caller(request), ticket=find_ticket(caller(request), ticket_id), key=key_of(request))
        return _show(request, ticket_id)
