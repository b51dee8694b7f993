from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Filter, Id, Symbol
from apps.core.rest.lists import filters, listed, lists, narrow, whole_list
from apps.core.rest.schema import commits, files, key_of
from apps.custody.queries.payments import list_payments
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.servicing import documents
from apps.servicing.api import serializers as s
from apps.servicing.queries import debts, holders, notes
from apps.servicing.services import arrears, calls, notices

_DAY = OpenApiParameter("day", description="The holders at the end of this date. The default is now.")


def _show_note(request: Request, note_id: int) -> Response:
    user = caller(request)
    return Response(s.NoteDetail(notes.note(user, note_id), context={"user": user}).data)


class NoteFilter(Filter):
    symbol = Symbol(source="security__symbol")
    issuer = Id(source="security__issuer_id")


class Notes(APIView):
    @lists(s.NoteSummary, NoteFilter)
    def get(self, request: Request) -> Response:
        return listed(
            request, narrow(request, notes.notes(caller(request)), NoteFilter), s.NoteSummary, by="security_id"
        )


class OneNote(APIView):
    @extend_schema(responses=s.NoteDetail)
    def get(self, request: Request, note_id: int) -> Response:
        return _show_note(request, note_id)


class NoteSchedule(APIView):
    @lists(s.ScheduledPayment)
    def get(self, request: Request, note_id: int) -> Response:
        """Each payment, made or to come, with the values behind it."""
        return whole_list(list_payments(notes.note(caller(request), note_id), clock.today()), s.ScheduledPayment)


class NoteRepresentative(APIView):
    @extend_schema(request=s.Appointment, responses=s.NoteDetail)
    @edits_in_turn("note_id")
    def put(self, request: Request, note_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        cebur = notes.note(user, note_id)
        change = s.Appointment.read_change(request.data, s.NoteSummary(cebur).data)
        notices.appoint_representative(by=user, note=cebur, **change)
        return _show_note(request, note_id)


class NoteCalls(APIView):
    @commits(s.NoteCall, s.NoteCall)
    def post(self, request: Request, note_id: int) -> Response:
        """The issuer announces a call, which cannot be withdrawn."""
        user = caller(request)
        cebur = notes.issued_note(user, note_id)
        call_id = calls.announce_call(by=user, note=cebur, key=key_of(request), **s.NoteCall.read(request.data))
        return Response(s.NoteCall(cebur.calls.get(id=call_id)).data, status=201)


class NoteDebts(APIView):
    @lists(s.NoteDebt)
    def get(self, request: Request, note_id: int) -> Response:
        """What is overdue, with default interest up to today, in the order in which a part payment goes to it."""
        user = caller(request)
        cebur = notes.note(user, note_id)
        if not notes.is_party(user, cebur):
            raise Http404
        return whole_list(debts.list_debts(cebur, clock.today()), s.NoteDebt)


class PartPayments(APIView):
    @commits(s.NewPartPayment, s.PartPayment)
    def post(self, request: Request, note_id: int) -> Response:
        """The issuer pays part of what is overdue, now."""
        user = caller(request)
        cebur = notes.issued_note(user, note_id)
        paid = arrears.pay_in_part(by=user, note=cebur, key=key_of(request), **s.NewPartPayment.read(request.data))
        return Response(s.PartPayment(cebur.part_payments.get(id=paid)).data, status=201)


def _open_register(request: Request, note_id: int) -> holders.Register:
    user = caller(request)
    holders.note_with_holders(user, note_id)
    return holders.open_register(user, note_id, **filters(request, s.HoldersDay))


class NoteHolders(APIView):
    @lists(s.NoteHolder, _DAY)
    def get(self, request: Request, note_id: int) -> Response:
        """For the common representative and the supervisors. Each look is audited."""
        return listed(request, _open_register(request, note_id).rows, s.NoteHolder, by="account_id")


class HolderSheet(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=[_DAY])
    def get(self, request: Request, note_id: int, extension: str) -> HttpResponse:
        """As csv or xlsx."""
        downloads.require(extension)
        return downloads.respond(documents.write_holders(_open_register(request, note_id), extension))
