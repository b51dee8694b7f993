from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.edits import edits_in_turn
from apps.core.rest.lists import filters, listed, lists
from apps.participants.access import caller, viewer
from apps.participants.api import serializers as s
from apps.participants.authentication import get_grant
from apps.participants.models import SUPERVISORS, Role
from apps.participants.queries import credit as credit_queries
from apps.participants.queries import directory, policy, trail
from apps.participants.services import credit, organisations, tokens, users
from apps.participants.services.policy import set_policy


class Me(APIView):
    scope = None
    # It costs no more than a refusal.
    throttle_classes = ()

    @extend_schema(responses=s.User)
    def get(self, request: Request) -> Response:
        """The token's owner."""
        # Spelt out, since the benchmark's do-nothing request must not pay for a serializer.
        user = caller(request)
        names = ("id", "username", "name", "email", "role", "is_manager", "is_active", "is_service")
        more = {"organisation": user.organisation_id, "permissions": user.held_permissions}
        return Response({name: getattr(user, name) for name in names} | more)


class MyCredit(APIView):
    @extend_schema(responses=s.Credit)
    def get(self, request: Request) -> Response:
        """A bidder's credit line and its use. All null without a line."""
        found = credit_queries.own_credit(caller(request))
        return Response(s.Credit(found or dict.fromkeys(("limit", "used", "left"))).data)


class Tokens(APIView):
    @lists(s.Token)
    def get(self, request: Request) -> Response:
        return listed(request, directory.tokens(caller(request)), s.Token)

    @extend_schema(request=s.Token, responses={201: s.NewToken})
    def post(self, request: Request) -> Response:
        """The secret is in this answer only."""
        token, secret = tokens.create_token(by=caller(request), within=get_grant(request), **s.Token.read(request.data))
        return Response({**s.Token(token).data, "token": secret}, status=201)


class Token(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, token_id: int) -> Response:
        tokens.revoke_token(by=caller(request), token_id=token_id)
        return Response(status=204)


class Organisations(APIView):
    @lists(s.Organisation)
    def get(self, request: Request) -> Response:
        return listed(request, directory.directory(caller(request)), s.Organisation)

    @extend_schema(request=s.Organisation, responses={201: s.Organisation})
    def post(self, request: Request) -> Response:
        saved = organisations.save_organisation(by=caller(request), **s.Organisation.read(request.data))
        return Response(s.Organisation(saved).data, status=201)


class Organisation(APIView):
    @extend_schema(responses=s.Organisation)
    def get(self, request: Request, organisation_id: int) -> Response:
        found = directory.named(caller(request), organisation_id)
        return Response(s.Organisation(found).data)

    @extend_schema(request=s.Organisation, responses=s.Organisation)
    @edits_in_turn("organisation_id")
    def put(self, request: Request, organisation_id: int) -> Response:
        user = caller(request)
        found = directory.organisation(user, organisation_id)
        change = s.Organisation.read_change(request.data, s.Organisation(found).data)
        saved = organisations.save_organisation(by=user, organisation=found, **change)
        return Response(s.Organisation(saved).data)


class SecondApprover(APIView):
    @extend_schema(request=s.SecondApprover, responses=s.Organisation)
    def put(self, request: Request, organisation_id: int) -> Response:
        """Whether this issuer's decisions need two of its users."""
        user = viewer(request, Role.OPERATOR)
        found = directory.organisation(user, organisation_id)
        organisations.set_second_approver(by=user, organisation=found, **s.SecondApprover.read(request.data))
        return Response(s.Organisation(found).data)


class AccessPolicy(APIView):
    @extend_schema(responses=s.AccessPolicy)
    def get(self, request: Request) -> Response:
        viewer(request, *SUPERVISORS)
        return Response(s.AccessPolicy(policy.current()).data)

    @extend_schema(request=s.AccessPolicy, responses=s.AccessPolicy)
    @edits_in_turn("access policy")
    def put(self, request: Request) -> Response:
        """It binds each user from their next sign-in."""
        user = viewer(request, *SUPERVISORS)
        saved = set_policy(by=user, **s.AccessPolicy.read_change(request.data, s.AccessPolicy(policy.current()).data))
        return Response(s.AccessPolicy(saved).data)


class Users(APIView):
    @lists(s.User)
    def get(self, request: Request, organisation_id: int) -> Response:
        found = directory.organisation(caller(request), organisation_id)
        return listed(request, directory.people_of(caller(request), found), s.User)

    @extend_schema(request=s.User, responses={201: s.FirstPassword})
    def post(self, request: Request, organisation_id: int) -> Response:
        """Invites a user."""
        found = directory.organisation(caller(request), organisation_id)
        user, password = users.invite(by=caller(request), organisation=found, **s.User.read(request.data))
        return Response(s.FirstPassword({"user": user, "first_password": password}).data, status=201)


class User(APIView):
    @extend_schema(request=s.UserChange, responses=s.ChangedUser)
    @edits_in_turn("user_id")
    def put(self, request: Request, user_id: int) -> Response:
        """Deactivating ends the user's sessions, tokens and FIX passwords.

        The firm's live codes are reissued when a bidder that may enter is deactivated or loses that permission.
        """
        user = directory.colleague(caller(request), user_id)
        change = s.UserChange.read_change(request.data, s.User(user).data)
        warnings = users.list_change_warnings(
            user, is_active=change["is_active"], permissions=change.get("permissions")
        )
        users.update_user(by=caller(request), user=user, **change)
        worded = [{"code": warning.code, "detail": warning.detail(gettext)} for warning in warnings]
        return Response({**s.User(user).data, "warnings": worded})


class AccessReset(APIView):
    @extend_schema(request=None, responses=s.FirstPassword)
    def post(self, request: Request, user_id: int) -> Response:
        """Ends the user's sessions, tokens, authenticator and lock-out. A deactivated user gets 409."""
        user = directory.colleague(caller(request), user_id)
        password = users.reset_access(by=caller(request), user=user)
        return Response(s.FirstPassword({"user": user, "first_password": password}).data)


class CreditLines(APIView):
    @lists(s.CreditLine)
    def get(self, request: Request) -> Response:
        return listed(request, credit_queries.lines(caller(request)), s.CreditLine)


class CreditLine(APIView):
    @extend_schema(request=s.CreditLine, responses=s.CreditLine)
    @edits_in_turn("organisation_id")
    def put(self, request: Request, organisation_id: int) -> Response:
        user = caller(request)
        found = directory.named(user, organisation_id)
        line = credit_queries.lines(user).filter(organisation=found).first()
        shown = s.CreditLine(line).data if line else dict.fromkeys(s.CreditLine().fields)
        line = credit.set_line(by=user, organisation=found, **s.CreditLine.read_change(request.data, shown))
        return Response(s.CreditLine(line).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, organisation_id: int) -> Response:
        credit.remove_line(by=caller(request), organisation=directory.organisation(caller(request), organisation_id))
        return Response(status=204)


class AuditTrail(APIView):
    @lists(s.AuditEntry, s.TrailSearch)
    def get(self, request: Request) -> Response:
        return listed(request, trail.audit_trail(caller(request), **filters(request, s.TrailSearch)), s.AuditEntry)
