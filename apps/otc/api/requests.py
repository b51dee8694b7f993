from django.db.models import Q
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import idempotency
from apps.core.rest.lists import filters, listed, lists, whole_list
from apps.core.rest.schema import commits, key_of
from apps.otc.api import serializers as s
from apps.otc.models import RequestState
from apps.otc.queries import people, prices
from apps.otc.queries.requests import describe_request, describe_requests, find_request, list_requests
from apps.otc.services import quotes, requests
from apps.participants.access import caller, require


def _show(request: Request, request_id: int, status: int = 200) -> Response:
    return Response(s.OtcQuoteRequest(describe_request(caller(request), request_id)).data, status=status)


class Counterparties(APIView):
    @lists(s.Counterparty)
    def get(self, request: Request) -> Response:
        """The firms that the caller's may trade with, and who has agreed to quote to whom."""
        return whole_list(people.list_counterparties(caller(request)), s.Counterparty)


class OneCounterparty(APIView):
    @extend_schema(request=s.Consenting, responses=s.Counterparty)
    def put(self, request: Request, organisation_id: int) -> Response:
        """Agrees to be sent this firm's requests for quote, or stops that."""
        user = caller(request)
        require(people.may_deal(user))
        is_given = s.Consenting.read(request.data)["we_answer"]
        if not people.list_others(user).filter(id=organisation_id).exists():
            raise Http404
        requests.set_consent(by=user, asker_id=organisation_id, is_given=is_given)
        [changed] = (one for one in people.list_counterparties(user) if one.organisation.id == organisation_id)
        return Response(s.Counterparty(changed).data)


class QuoteRequests(APIView):
    @lists(s.OtcQuoteRequest, s.QuoteRequestQuery)
    def get(self, request: Request) -> Response:
        """The requests that the caller's firm made or was sent."""
        user = caller(request)
        rows = list_requests(user)
        wanted = filters(request, s.QuoteRequestQuery)
        if "open" in wanted:
            rows = rows.filter(Q(state=RequestState.OPEN) if wanted["open"] else ~Q(state=RequestState.OPEN))
        return listed(request, rows, s.OtcQuoteRequest, describe=lambda page: describe_requests(user, page))

    @commits(s.NewQuoteRequest, s.OtcQuoteRequest)
    def post(self, request: Request) -> Response:
        require(people.may_deal(caller(request)))
        idempotency.check_key(key_of(request))
        data = s.NewQuoteRequest.read(request.data)
        inquiry = requests.Inquiry(
            security_id=prices.find_note_id(data.pop("symbol")),
            dealer_ids=tuple(sorted(data.pop("dealers"))),
            account_id=data.pop("account"),
            **data,
        )
        return _show(request, requests.open_request(by=caller(request), inquiry=inquiry, key=key_of(request)), 201)


class OneQuoteRequest(APIView):
    @extend_schema(responses=s.OtcQuoteRequest)
    def get(self, request: Request, request_id: int) -> Response:
        return _show(request, request_id)


class Quoting(APIView):
    @commits(s.NewQuote, s.OtcQuoteRequest)
    def post(self, request: Request, request_id: int) -> Response:
        """A dealer sends a firm quote, in place of its last."""
        user = caller(request)
        asked = find_request(user, request_id)
        require(asked.asker_id != user.organisation_id)
        idempotency.check_key(key_of(request))
        data = s.NewQuote.read(request.data)
        offer = quotes.Offer(account_id=data.pop("account"), **data)
        quotes.send_quote(by=user, request=asked, offer=offer, key=key_of(request))
        return _show(request, request_id, 201)


class QuotePulling(APIView):
    @commits(None, s.OtcQuoteRequest, 200)
    def post(self, request: Request, request_id: int) -> Response:
        """A dealer takes its quote back. A 409 says that the request ended first, perhaps by a hit on that quote."""
        quotes.pull_quote(by=caller(request), request=find_request(caller(request), request_id), key=key_of(request))
        return _show(request, request_id)


class QuoteHitting(APIView):
    @commits(s.Hit, s.OtcQuoteRequest, 200)
    def post(self, request: Request, request_id: int) -> Response:
        """The asker trades on one version of one dealer's quote, if that still stands."""
        user = caller(request)
        asked = find_request(user, request_id)
        require(asked.asker_id == user.organisation_id)
        data = s.Hit.read(request.data)
        quotes.hit_quote(by=user, request=asked, dealer_id=data.pop("dealer"), key=key_of(request), **data)
        return _show(request, request_id)


class QuoteRequestWithdrawal(APIView):
    @commits(None, s.OtcQuoteRequest, 200)
    def post(self, request: Request, request_id: int) -> Response:
        asked = find_request(caller(request), request_id)
        requests.withdraw_request(by=caller(request), request=asked, key=key_of(request))
        return _show(request, request_id)
