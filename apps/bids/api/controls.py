"""A firm's limits, and the sets that await its release."""

from decimal import Decimal
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.bids.api import serializers as s
from apps.bids.api.views import describe_sent
from apps.bids.models import FirmLimits
from apps.bids.queries import holds, limits
from apps.bids.services.holds import decline
from apps.bids.services.limits import USUAL, set_limits
from apps.bids.services.release import release
from apps.core.edits import edit_in_turn
from apps.core.rest.lists import filters, lists, whole_list
from apps.participants.access import caller


def _describe_limits(stored: FirmLimits) -> Any:
    usual = {name: getattr(stored, name) for name in USUAL}
    special = {
        name: {holder: Decimal(amount) for holder, amount in getattr(stored, name).items()}
        for name in ("by_user", "by_issuer")
    }
    return s.Limits(usual | special).data


class OwnLimits(APIView):
    @extend_schema(responses=s.Limits)
    def get(self, request: Request) -> Response:
        """In pesos at face value. Null is no limit."""
        return Response(_describe_limits(limits.own_limits(caller(request))))

    @extend_schema(request=s.Limits, responses=s.Limits)
    def put(self, request: Request) -> Response:
        """Replaces all the limits, so one that is left out is removed. It needs the `administer` permission."""
        user = caller(request)
        with edit_in_turn(f"firm limits {user.organisation_id}"):
            change = s.Limits.read_change(request.data, _describe_limits(limits.own_limits(user)))
            usual = {name: change[name] for name in USUAL}
            stored = set_limits(by=user, usual=usual, by_user=change["by_user"], by_issuer=change["by_issuer"])
        return Response(_describe_limits(stored))


class HeldSets(APIView):
    @lists(s.HeldSet, s.HeldSetSearch)
    def get(self, request: Request) -> Response:
        """The firm's sets that await release."""
        user = caller(request)
        rows = holds.waiting_sets(user)
        if day := filters(request, s.HeldSetSearch).get("day"):
            rows = holds.held_sets(user).filter(held_at__date=day)
        return whole_list(list(rows), s.HeldSet)


class HeldSet(APIView):
    @extend_schema(responses=s.HeldSet)
    def get(self, request: Request, held_id: UUID) -> Response:
        return Response(s.HeldSet(holds.held_set(caller(request), held_id)).data)


class SetRelease(APIView):
    @extend_schema(request=None, responses={201: s.Accepted})
    def post(self, request: Request, held_id: UUID) -> Response:
        """Sends a colleague's set, irrevocably. A repeat gets the same receipt, so it needs no key."""
        user = caller(request)
        return Response(describe_sent(release(by=user, held=holds.held_set(user, held_id))), status=201)


class SetDecline(APIView):
    @extend_schema(request=None, responses=s.HeldSet)
    def post(self, request: Request, held_id: UUID) -> Response:
        """Ends a set without sending it. Whoever entered it may do so too."""
        user = caller(request)
        decline(by=user, held=holds.held_set(user, held_id))
        return Response(s.HeldSet(holds.held_set(user, held_id)).data)
