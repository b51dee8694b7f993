from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.refusals import Refusal
from apps.notes.api import serializers as s
from apps.notes.queries import make_note
from apps.notes.rules import asking
from apps.notes.rules.answers import describe_line, describe_quote
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.statement import list_lines
from apps.notes.rules.terms_text import read_terms


class Schedule(APIView):
    only_reads = True

    @extend_schema(request=s.ScheduleQuestion, responses=s.NoteSchedule)
    def post(self, request: Request) -> Response:
        """What a note pays, as `cebur schedule` gives it, on the platform's calendar and values. It stores nothing."""
        asked = s.ScheduleQuestion.read(request.data)
        note = _read_note(asked["terms"])
        lines = list_lines(note, asking.check_titles(asked["titles"]), asking.make_withholding(asked["withholding"]))
        return Response({"periods": [describe_line(line) for line in lines]})


class Price(APIView):
    only_reads = True

    @extend_schema(request=s.PriceQuestion, responses=s.NotePrice)
    def post(self, request: Request) -> Response:
        """A note's price, as `cebur price` gives it. Send one of `yield`, `spread` and `price`. It stores nothing."""
        asked = s.PriceQuestion.read(request.data)
        pricer = Pricer(_read_note(asked["terms"]), asked["on"])
        quote = asking.find_quote(pricer, asked["given"], asked["figure"])
        return Response(describe_quote(pricer, quote, asking.check_titles(asked["titles"])))


def _read_note(given: object) -> Note:
    try:
        return make_note(read_terms(given))
    except Refusal as refusal:
        raise Refusal.of(problem.under("terms") for problem in refusal.problems) from None
