from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.api import serializers as s
from apps.convocatorias.queries import desk
from apps.convocatorias.services.desk import set_contact
from apps.core.edits import edits_in_turn
from apps.participants.access import caller


class DeskContact(APIView):
    @extend_schema(responses=s.DeskContact)
    def get(self, request: Request) -> Response:
        """Where to phone or e-mail bids. It is empty until someone sets it."""
        return Response({"contact": desk.contact()})

    @extend_schema(request=s.DeskContact, responses=s.DeskContact)
    @edits_in_turn("desk contact")
    def put(self, request: Request) -> Response:
        """For the desk and the operator."""
        set_contact(by=caller(request), **s.DeskContact.read_change(request.data, self.get(request).data))
        return self.get(request)
