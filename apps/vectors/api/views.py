"""The price vendor's vector, for the operator and the control desk."""

from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest.fields import Attachment, Day, Figure
from apps.core.rest.lists import listed, lists
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF
from apps.vectors.queries import vectors
from apps.vectors.queries.preview import Preview, preview_vector
from apps.vectors.services import upload_vector


class UploadedVector(s.Serializer):
    id = s.IntegerField()
    day = s.DateField()
    stored = s.IntegerField(help_text="The prices that it added or corrected.")
    corrected = s.IntegerField()
    by = s.CharField(source="by.username")
    at = s.DateTimeField()


class _Rated(s.Serializer):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {"yield": Figure(source="yield_rate"), "spread": Figure(allow_null=True)}


class StoredPrice(_Rated):
    symbol = s.CharField(source="security.symbol")
    day = s.DateField()
    clean = Figure(source="pesos", help_text="Pesos a title.")
    is_correction = s.BooleanField()


class PreviewedPrice(s.Serializer):
    symbol = s.CharField(source="listed.ticker")
    row = s.IntegerField(source="listed.row")
    clean = Figure(source="listed.clean")
    rate = Figure(source="mark.rate", help_text="The yield, or a floating note's spread.")
    corrects = Figure(source="corrected", allow_null=True)


class VectorPreview(s.Serializer):
    day = s.DateField()
    version = s.CharField()
    other_rows = s.IntegerField(help_text="Those of instruments that are not live notes here.")
    changes = PreviewedPrice(many=True)
    doubts = s.SerializerMethodField(help_text="With any, the upload needs `confirm`.")
    warnings = s.SerializerMethodField()
    left_out = s.SerializerMethodField(help_text="By symbol, why a live note gets no price.")

    def get_doubts(self, preview: Preview) -> list[str]:
        return [doubt.detail(gettext) for doubt in preview.doubts]

    def get_warnings(self, preview: Preview) -> list[str]:
        return [warning.detail(gettext) for warning in preview.warnings]

    def get_left_out(self, preview: Preview) -> dict[str, str]:
        return {ticker: problem.detail(gettext) for ticker, problem in preview.left_out.items()}


class VectorFile(Attachment):
    day = Day(required=False, help_text="Only if the file has no Fecha column.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return {"sheet": super().validate(attrs).content, "day": attrs.get("day")}


class VectorUpload(VectorFile):
    confirm = s.BooleanField(default=False, help_text="Needed if a rate has moved far.")
    version = s.CharField(max_length=64, default="", help_text="The preview's. If it has changed, the answer is 409.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return super().validate(attrs) | {"is_confirmed": attrs["confirm"], "version": attrs["version"]}


class Vectors(APIView):
    @lists(UploadedVector)
    def get(self, request: Request) -> Response:
        return listed(request, vectors.vectors(caller(request)), UploadedVector)


class VectorPrices(APIView):
    @lists(StoredPrice)
    def get(self, request: Request, vector_id: int) -> Response:
        return listed(request, vectors.list_prices(caller(request), vector_id), StoredPrice)


class VectorSheet(APIView):
    @extend_schema(request=VectorUpload, responses={201: StoredPrice(many=True)})
    def post(self, request: Request) -> Response:
        """Answers with the prices that were new or differed."""
        added = upload_vector(by=viewer(request, *DESK_STAFF), **VectorUpload.read(request.data))
        return Response(StoredPrice(added, many=True).data, status=201)


class VectorSheetPreview(APIView):
    only_reads = True

    @extend_schema(request=VectorFile, responses=VectorPreview)
    def post(self, request: Request) -> Response:
        """Says what a vector would add and correct. It stores nothing."""
        user = viewer(request, *DESK_STAFF)
        given = VectorFile.read(request.data)
        return Response(VectorPreview(preview_vector(user, given["sheet"], given["day"])).data)
