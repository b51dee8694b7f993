from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest.fields import Filter
from apps.core.rest.lists import listed, lists, narrow
from apps.notifications import models, queries
from apps.notifications.letters import KINDS, letter_of, subject_of
from apps.participants.access import caller
from apps.participants.authentication import require_scope
from apps.participants.rules import AREA_OF


class NoticeSummary(s.Serializer):
    id = s.IntegerField()
    kind = s.CharField()
    subject = s.SerializerMethodField()
    created_at = s.DateTimeField()
    read_at = s.DateTimeField(allow_null=True)
    mailed_at = s.DateTimeField(allow_null=True)
    bounced_at = s.DateTimeField(allow_null=True, help_text="When the mail server refused it for good.")

    def get_subject(self, notice: models.Notice) -> str:
        return subject_of(notice)


class NoticeText(NoticeSummary):
    text = s.SerializerMethodField()

    def get_text(self, notice: models.Notice) -> str:
        letter = letter_of(notice)
        return "\n".join([*letter.paragraphs, *(f"{label}: {value}" for label, value in letter.facts)])


class NoticeFilter(Filter):
    unread = serializers.BooleanField(source="read_at__isnull")
    kind = serializers.CharField(max_length=40)


class Notices(APIView):
    @lists(NoticeSummary, NoticeFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.inbox(caller(request)), NoticeFilter), NoticeSummary)


class Notice(APIView):
    @extend_schema(responses=NoticeText)
    def get(self, request: Request, notice_id: int) -> Response:
        """It also needs the scope of what it tells of. An auction's may hold a code, so it needs `auctions:write`."""
        found = get_object_or_404(queries.inbox(caller(request)), id=notice_id)
        area = AREA_OF[KINDS[found.kind].compose.__module__.split(".")[1]]
        require_scope(request.auth, "auctions:write" if area == "auctions" else f"{area}:read")
        return Response(NoticeText(found).data)
