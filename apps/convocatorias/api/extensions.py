from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.queries import auctions
from apps.convocatorias.queries import extensions as queries
from apps.convocatorias.services import extensions
from apps.core import clock
from apps.core.rest.fields import Id, Input, Moment
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, key_of
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role


class Extension(Input):
    id = s.IntegerField(read_only=True)
    replaces = Moment(read_only=True, help_text="The close before it.")
    closes_at = Moment(help_text="Later, and on the same day in Mexico City.")
    reason = s.CharField(max_length=250)
    at = Moment(read_only=True)


class ExtensionAnswer(Input):
    request = Id(source="request_id", help_text="The id of the request that was read.")
    agrees = s.BooleanField()


class Extensions(APIView):
    @lists(Extension)
    def get(self, request: Request, auction_id: int) -> Response:
        """The later closes that the issuer agreed to."""
        return listed(request, queries.agreed(auctions.published(caller(request), auction_id)), Extension)


class ExtensionRequest(APIView):
    @extend_schema(responses={200: Extension, 204: None})
    def get(self, request: Request, auction_id: int) -> Response:
        """The request that awaits the issuer, or 204 if none does."""
        user = caller(request)
        waiting = queries.find_waiting(user, auctions.published(user, auction_id, *PARTIES), clock.now())
        return Response(Extension(waiting).data) if waiting else Response(status=204)

    @extend_schema(request=Extension, responses={201: Extension}, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The coordinator asks for a later close, in place of any earlier request."""
        user = caller(request)
        auction = auctions.published(user, auction_id, *PARTIES)
        asked = extensions.ask(by=user, auction=auction, key=key_of(request), **Extension.read(request.data))
        return Response(Extension(asked).data, status=201)


class Answer(APIView):
    @extend_schema(request=ExtensionAnswer, responses={204: None}, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The issuer agrees or declines. From the close on, the answer is 409 `window_closed`."""
        user = caller(request)
        auction = auctions.published(user, auction_id, Role.ISSUER)
        extensions.answer(by=user, auction=auction, key=key_of(request), **ExtensionAnswer.read(request.data))
        return Response(status=204)
