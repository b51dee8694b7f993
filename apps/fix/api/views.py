from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.edits import edits_in_turn
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import commits, key_of
from apps.fix.api import serializers as s
from apps.fix.models import Session
from apps.fix.queries import sessions as queries
from apps.fix.services import sessions
from apps.participants.access import caller, viewer


def _managed(request: Request, session_id: int) -> Session:
    return queries.session(viewer(request, *queries.MANAGERS), session_id)


def _with_password(session: Session, password: str, status: int) -> Response:
    data = s.FixCredentials(session, context={"password": password}).data
    return Response(data, status=status, headers={"Cache-Control": "no-store"})


class FixSessions(APIView):
    @lists(s.FixSession)
    def get(self, request: Request) -> Response:
        return listed(request, queries.sessions(caller(request)), s.FixSession)

    @extend_schema(request=s.NewFixSession, responses={201: s.FixCredentials})
    def post(self, request: Request) -> Response:
        user = viewer(request, *queries.MANAGERS)
        data = s.NewFixSession.read(request.data)
        data["user"] = queries.possible_user(user, data["user"])
        if "venue" in data:
            data["venue"] = queries.venue(data["venue"])
        return _with_password(*sessions.create_session(by=user, **data), 201)


class OneFixSession(APIView):
    @extend_schema(responses=s.FixSession)
    def get(self, request: Request, session_id: int) -> Response:
        return Response(s.FixSession(queries.session(caller(request), session_id)).data)

    @extend_schema(request=s.FixChange, responses=s.FixSession)
    @edits_in_turn("session_id")
    def patch(self, request: Request, session_id: int) -> Response:
        """Disabling it, or changing its rate, ends its connection."""
        session = _managed(request, session_id)
        change = s.FixChange.read_change(request.data, s.FixSession(session).data)
        changed = sessions.change_session(by=caller(request), session=session, **change)
        return Response(s.FixSession(changed).data)


class FixPassword(APIView):
    @commits(None, s.FixCredentials, 200)
    def post(self, request: Request, session_id: int) -> Response:
        """The old one stops at once. A repeated key gets 409, since no password is kept to be given again."""
        session = _managed(request, session_id)
        return _with_password(
            session, sessions.rotate_password(by=caller(request), session=session, key=key_of(request)), 200
        )


class FixReset(APIView):
    @extend_schema(request=None, responses=s.FixSession)
    def post(self, request: Request, session_id: int) -> Response:
        """Both sequence numbers start again from 1. It must not be connected."""
        session = sessions.reset_numbers(by=caller(request), session=_managed(request, session_id))
        return Response(s.FixSession(session).data)


class FixMessages(APIView):
    @lists(s.FixMessage)
    def get(self, request: Request, session_id: int) -> Response:
        """All but heartbeats, oldest first."""
        user = caller(request)
        return listed(request, queries.messages(user, queries.session(user, session_id)), s.FixMessage)
