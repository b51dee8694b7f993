from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.queries import programmes
from apps.convocatorias.rules.terms import Terms
from apps.core import clock, downloads, idempotency
from apps.core.repeats import create_once_by_key
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, files, key_of
from apps.direct import queries
from apps.direct.api import serializers as s
from apps.direct.models import Deal
from apps.direct.records import sign_receipt, sign_record
from apps.direct.rules import derive_terms
from apps.direct.services import deals, purchases
from apps.participants.access import caller, require
from apps.participants.models import PARTIES


def _find(request: Request, deal_id: int) -> Deal:
    return queries.deal(caller(request), deal_id)


def _shown(request: Request, deal_id: int, status: int = 200) -> Response:
    shown = queries.show_deal(caller(request), _find(request, deal_id), clock.now())
    return Response(s.DirectDeal(shown, context={"user": caller(request)}).data, status=status)


class Deals(APIView):
    @lists(s.DirectDeal)
    def get(self, request: Request) -> Response:
        """The direct placements in which the caller has a part."""
        user = caller(request)
        now = clock.now()
        return listed(
            request,
            queries.deals(user),
            s.DirectDeal,
            by="pk",
            context={"user": user},
            describe=lambda page: [queries.show_deal(user, deal, now) for deal in page],
        )

    @extend_schema(request=s.NewDirectDeal, responses={201: s.DirectDeal}, parameters=[KEY])
    def post(self, request: Request) -> Response:
        """The issuer or the lead proposes one. It holds its room in the programme from now on."""
        user = caller(request)
        require(user.role in PARTIES)
        idempotency.check_key(key_of(request))
        data = s.NewDirectDeal.read(request.data)
        programme = programmes.programme(user, data.pop("programme_id"))
        rate = data.pop("rate")
        buyers = data.pop("buyers")
        terms = Terms(**data, **derive_terms(data["issue_date"], buyers))

        def propose() -> int:
            return deals.propose(by=user, programme=programme, terms=terms, rate=rate, buyers=buyers).pk

        return _shown(request, create_once_by_key(request, propose), 201)


class OneDeal(APIView):
    @extend_schema(responses=s.DirectDeal)
    def get(self, request: Request, deal_id: int) -> Response:
        return _shown(request, deal_id)


class Agreement(APIView):
    @extend_schema(request=None, responses=s.DirectDeal)
    def post(self, request: Request, deal_id: int) -> Response:
        """The other party agrees, and each buyer is then asked."""
        deals.agree(by=caller(request), deal=_find(request, deal_id))
        return _shown(request, deal_id)


class DirectConfirmation(APIView):
    @extend_schema(request=s.DirectAnswer, responses=s.DirectDeal)
    def post(self, request: Request, deal_id: int) -> Response:
        """Commits the firm, for good. Above its threshold the purchase is `awaiting_release` until a second user's."""
        deal = _find(request, deal_id)
        purchases.confirm(by=caller(request), deal=deal, number=s.DirectAnswer.read(request.data)["buyer"])
        return _shown(request, deal_id)


class DirectDeclining(APIView):
    @extend_schema(request=s.DirectAnswer, responses=s.DirectDeal)
    def post(self, request: Request, deal_id: int) -> Response:
        deal = _find(request, deal_id)
        purchases.decline(by=caller(request), deal=deal, number=s.DirectAnswer.read(request.data)["buyer"])
        return _shown(request, deal_id)


class Closing(APIView):
    @extend_schema(request=s.DirectClosing, responses=s.DirectDeal)
    def post(self, request: Request, deal_id: int) -> Response:
        """The issuer places what is confirmed, and leaves the other buyers out."""
        deals.close(by=caller(request), deal=_find(request, deal_id), **s.DirectClosing.read(request.data))
        return _shown(request, deal_id)


class DirectWithdrawal(APIView):
    @extend_schema(request=None, responses=s.DirectDeal)
    def post(self, request: Request, deal_id: int) -> Response:
        deals.withdraw(by=caller(request), deal=_find(request, deal_id))
        return _shown(request, deal_id)


class DirectRecord(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, deal_id: int) -> HttpResponseBase:
        """The signed record of a placed deal, for `cebur verify`."""
        return downloads.respond(sign_record(caller(request), _find(request, deal_id)))


class DirectReceipt(APIView):
    @extend_schema(responses=files("pdf", "json"))
    def get(self, request: Request, deal_id: int, number: int, extension: str) -> HttpResponseBase:
        """The signed receipt of a buyer's confirmation, as `json` or `pdf`."""
        return downloads.respond(sign_receipt(caller(request), _find(request, deal_id), number, extension))


class OwnDirectReceipt(APIView):
    @extend_schema(responses=files("pdf", "json"))
    def get(self, request: Request, deal_id: int, extension: str) -> HttpResponseBase:
        """The same for a buyer, which is not given its number."""
        return downloads.respond(sign_receipt(caller(request), _find(request, deal_id), None, extension))
