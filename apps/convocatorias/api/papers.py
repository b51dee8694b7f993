"""An issue's attached PDFs."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.queries import papers
from apps.convocatorias.services import papers as services
from apps.core import downloads
from apps.core.rest.fields import Attachment, Input
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import files
from apps.participants.access import caller


class NewAttachedPdf(Input):
    file = Attachment()


class AttachedPdf(s.Serializer):
    id = s.IntegerField()
    name = s.CharField()
    size = s.IntegerField(help_text="Bytes.")
    sha256 = s.CharField()
    is_for_aviso = s.BooleanField(help_text="It came after publication, so it is not in the signed terms.")


class Attachments(APIView):
    @lists(AttachedPdf)
    def get(self, request: Request, auction_id: int) -> Response:
        """Those for the aviso are listed only to the issuer and the coordinator until it is published."""
        user = caller(request)
        return listed(request, papers.list_attachments(user, papers.find_issue(user, auction_id)), AttachedPdf)

    @extend_schema(request=NewAttachedPdf, responses={201: AttachedPdf})
    def post(self, request: Request, auction_id: int) -> Response:
        """Attaches a PDF of up to 5 MB to a draft, or after publication to the aviso. A repeat adds nothing."""
        user = caller(request)
        auction = papers.find_own_issue(user, auction_id)
        attached = services.attach_pdf(by=user, auction=auction, **NewAttachedPdf.read(request.data))
        return Response(AttachedPdf(attached).data, status=201)


class AttachmentFile(APIView):
    @extend_schema(responses=files("pdf"), operation_id="attachment_file")
    def get(self, request: Request, auction_id: int, attachment_id: int) -> HttpResponse:
        user = caller(request)
        return downloads.respond(papers.open_attachment(user, papers.find_issue(user, auction_id), attachment_id))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, auction_id: int, attachment_id: int) -> Response:
        user = caller(request)
        auction = papers.find_own_issue(user, auction_id)
        services.remove_attachment(by=user, auction=auction, attachment_id=attachment_id)
        return Response(status=204)
