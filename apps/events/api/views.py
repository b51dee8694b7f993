from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from apps.core.repeats import create_once_by_key
from apps.core.rest.lists import listed, lists, read_cursor
from apps.events import queries, rules
from apps.events.api import serializers as s
from apps.events.services import webhooks
from apps.events.services.feed import number_events
from apps.participants.access import caller, require
from apps.participants.authentication import get_grant, require_reading
from apps.participants.rules import covers


def _list_read_areas(request: Request) -> list[str]:
    return [area for area in rules.AREAS if covers(get_grant(request).scopes, f"{area}:read")]


class FirmEvents(APIView):
    # The token's scopes choose the events.
    scope = None

    @lists(s.FeedEvent)
    def get(self, request: Request) -> Response:
        """The firm's events in order, of those that the caller's role and its token's scopes may read."""
        user = caller(request)
        rows = queries.list_events(user, _list_read_areas(request))
        after, limit = read_cursor(request)
        number_events([user.organisation_id])
        reached = max(after, queries.find_last_number(user.organisation_id))
        page = list(rows.filter(number__gt=after, number__lte=reached).order_by("number")[: limit + 1])
        following = None
        if len(page) > limit or queries.has_unnumbered(user.organisation_id):
            last = page[limit - 1].number if len(page) > limit else reached
            following = replace_query_param(request.build_absolute_uri(), "after", last)
        return Response({"results": [queries.describe_event(event) for event in page[:limit]], "next": following})


class Webhooks(APIView):
    @lists(s.Webhook)
    def get(self, request: Request) -> Response:
        return listed(request, queries.list_webhooks(caller(request)), s.Webhook, context={"user": caller(request)})

    @extend_schema(request=s.NewWebhook, responses={201: s.AddedWebhook})
    def post(self, request: Request) -> Response:
        """It delivers what its owner may read from now on. The token must read each of its areas."""
        user = caller(request)
        require(queries.may_add_webhook(user))
        data = s.NewWebhook.read(request.data)
        areas = data.get("areas", [area for area in _list_read_areas(request) if area in queries.list_areas(user)])
        require_reading(request, areas)
        terms = {"url": data["url"], "areas": areas, "token_id": get_grant(request).token_id}
        added = create_once_by_key(request, lambda: webhooks.add_webhook(by=user, **terms).id)
        return Response(s.AddedWebhook(queries.find_own_webhook(user, added), context={"user": user}).data, status=201)


class OneWebhook(APIView):
    @extend_schema(responses=s.Webhook)
    def get(self, request: Request, webhook_id: int) -> Response:
        user = caller(request)
        return Response(s.Webhook(queries.find_webhook(user, webhook_id), context={"user": user}).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, webhook_id: int) -> Response:
        found = queries.find_webhook(caller(request), webhook_id, or_ended=True)
        webhooks.end_webhook(by=caller(request), webhook=found)
        return Response(status=204)


class WebhookAttempts(APIView):
    @lists(s.WebhookAttempt)
    def get(self, request: Request, webhook_id: int) -> Response:
        return listed(request, queries.find_own_webhook(caller(request), webhook_id).attempts.all(), s.WebhookAttempt)


class WebhookRetry(APIView):
    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, webhook_id: int) -> Response:
        """Resumes a failing or paused webhook now. In any state, it is then paused only if this token is revoked."""
        found = queries.find_own_webhook(caller(request), webhook_id)
        require_reading(request, found.areas)
        webhooks.retry_webhook(by=caller(request), webhook=found, token_id=get_grant(request).token_id)
        return Response(status=202)


class WebhookResend(APIView):
    @extend_schema(request=s.Resending, responses={202: None})
    def post(self, request: Request, webhook_id: int) -> Response:
        """Sends one earlier event again, with the same `webhook-id`."""
        found = queries.find_own_webhook(caller(request), webhook_id)
        webhooks.resend_event(by=caller(request), webhook=found, number=s.Resending.read(request.data)["event"])
        return Response(status=202)
