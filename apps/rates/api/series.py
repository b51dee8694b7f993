from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.calendar import FIRST_DAY
from apps.core.edits import edits_in_turn
from apps.core.rest.lists import lists, whole_list
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.rates.api import serializers as s
from apps.rates.queries.history import list_histories
from apps.rates.queries.series import get_added_series, get_series, load_catalogue
from apps.rates.services.series import add_series, change_series


class SeriesList(APIView):
    @lists(s.NewSeries)
    def get(self, request: Request) -> Response:
        """The built-in series, and those that the operator added."""
        return whole_list(list(load_catalogue().values()), s.NewSeries)

    @extend_schema(request=s.NewSeries, responses={201: s.NewSeries})
    def post(self, request: Request) -> Response:
        """For the operator."""
        series = add_series(by=caller(request), **s.NewSeries.read(request.data))
        return Response(s.NewSeries(series).data, status=201)


class Series(APIView):
    @extend_schema(responses=s.NewSeries)
    def get(self, request: Request, series_code: str) -> Response:
        return Response(s.NewSeries(get_series(series_code)).data)

    @extend_schema(request=s.SeriesChange, responses=s.NewSeries)
    @edits_in_turn("series_code")
    def put(self, request: Request, series_code: str) -> Response:
        """For the operator, and only a series that was added. Once it has a value, only `sie_id` can change."""
        user = viewer(request, Role.OPERATOR)
        series = get_added_series(series_code)
        change = s.SeriesChange.read_change(request.data, s.NewSeries(series).data)
        return Response(s.NewSeries(change_series(by=user, series=series, **change)).data)


class Gaps(APIView):
    @lists(s.SeriesGap)
    def get(self, request: Request, series_code: str) -> Response:
        """The stretches of days that lack a value, since the series' first."""
        [history] = list_histories([get_series(series_code)], FIRST_DAY)
        return whole_list(history.gaps, s.SeriesGap)
