from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.participants.access import caller
from apps.servicing import documents
from apps.servicing.api import serializers as s
from apps.servicing.queries import notes, notices
from apps.servicing.services.notices import publish_notice


class PeriodNotices(APIView):
    @lists(s.PeriodNotice)
    def get(self, request: Request, note_id: int) -> Response:
        """Until one is published, only the representative and the supervisors get it."""
        user = caller(request)
        return listed(request, notices.notices(user).filter(note=notes.note(user, note_id)), s.PeriodNotice)


class OnePeriodNotice(APIView):
    @extend_schema(responses=s.PeriodNotice)
    def get(self, request: Request, note_id: int, period_notice_id: int) -> Response:
        return Response(s.PeriodNotice(notices.notice(caller(request), note_id, period_notice_id)).data)


class PeriodNoticeFile(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, note_id: int, period_notice_id: int) -> HttpResponse:
        return downloads.respond(documents.render_notice(notices.notice(caller(request), note_id, period_notice_id)))


class PeriodNoticePublication(APIView):
    @commits(None, s.PeriodNotice, 200)
    def post(self, request: Request, note_id: int, period_notice_id: int) -> Response:
        """The representative publishes it to the holders."""
        user = caller(request)
        publish_notice(by=user, notice=notices.own_notice(user, note_id, period_notice_id), key=key_of(request))
        return Response(s.PeriodNotice(notices.notice(user, note_id, period_notice_id)).data)
