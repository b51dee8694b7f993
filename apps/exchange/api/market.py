from datetime import date
from typing import Any

from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.downloads import streamed
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Filter, Id, Symbol
from apps.core.rest.lists import filters, listed, lists, narrow, whole_list
from apps.core.rest.schema import files
from apps.custody.api.serializers import Period
from apps.exchange import models
from apps.exchange.api import serializers as s
from apps.exchange.queries import journal, market, prices, setup, shorts
from apps.exchange.queries.market import WATCHERS
from apps.exchange.queries.orders import is_answered
from apps.exchange.rules.limits import ORDER_FILTERS
from apps.exchange.rules.session import Hours
from apps.exchange.services import suspensions, venues
from apps.participants.access import caller, viewer
from apps.participants.models import SUPERVISORS, Role, User
from apps.participants.queries import directory


def _save(user: User, data: dict[str, Any], **more: Any) -> models.Venue:
    hours = Hours(*(data.pop(name) for name in Hours._fields))
    return venues.save_venue(by=user, hours=hours, partitions=data.pop("partition_count"), **data, **more)


def _read_listing_change(data: Any, listing: models.Listing) -> Any:
    """A whole answer may come back as `seen`, so what moves with trading or only follows `parameters` is let pass."""
    current = dict(s.Listing(listing).data)
    if isinstance(data, dict) and isinstance(seen := data.get("seen"), dict):
        passing = ("quote", "rules") if "parameters" in seen else ("quote",)
        current |= {name: seen[name] for name in passing if name in seen}
    return s.ListingChange.read_change(data, current)


class Venues(APIView):
    @lists(s.Venue)
    def get(self, request: Request) -> Response:
        return listed(request, market.venues(viewer(request, *WATCHERS)), s.Venue)

    @extend_schema(request=s.Venue, responses={201: s.Venue})
    def post(self, request: Request) -> Response:
        """It starts with the usual price, volume and value filters."""
        user = viewer(request, Role.OPERATOR)
        venue = _save(user, s.Venue.read(request.data), limits=ORDER_FILTERS)
        return Response(s.Venue(venue).data, status=201)


class Venue(APIView):
    @extend_schema(request=s.Venue, responses=s.Venue)
    @edits_in_turn("venue_id")
    def put(self, request: Request, venue_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        venue = market.venue(user, venue_id)
        change = s.Venue.read_change(request.data, s.Venue(venue).data)
        return Response(s.Venue(_save(user, change, venue=venue)).data)


class Members(APIView):
    @lists(s.Membership)
    def get(self, request: Request, venue_id: int) -> Response:
        return listed(request, market.venue(viewer(request, *SUPERVISORS), venue_id).memberships.all(), s.Membership)


class Member(APIView):
    @extend_schema(request=s.Membership, responses=s.Membership)
    @edits_in_turn("venue_id")
    def put(self, request: Request, venue_id: int, organisation_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        venue = market.venue(user, venue_id)
        organisation = directory.organisation(user, organisation_id)
        member = setup.member(venue, organisation.id)
        change = s.Membership.read_change(request.data, s.Membership(member).data if member else {})
        saved = venues.set_member(by=user, venue=venue, organisation=organisation, **change)
        return Response(s.Membership(saved).data)


class Journal(APIView):
    @extend_schema(
        responses=files("jsonl"), parameters=[OpenApiParameter("day", OpenApiTypes.DATE, OpenApiParameter.PATH)]
    )
    def get(self, request: Request, venue_id: int, number: int, day: date) -> StreamingHttpResponse:
        """One partition's day as JSON Lines, for `cebur replay`."""
        partition = get_object_or_404(market.venue(caller(request), venue_id).partitions, number=number)
        return streamed(f"{partition} {day}", "jsonl", journal.export(caller(request), partition, day))


class ListingFilter(Filter):
    symbol = Symbol()
    venue = Id(source="venue_id")
    kind = serializers.ChoiceField(models.Kind.values)


class Listings(APIView):
    @lists(s.Listing, ListingFilter)
    def get(self, request: Request) -> Response:
        """The watch list, with each instrument's depth."""
        return listed(request, narrow(request, market.listings(viewer(request, *WATCHERS)), ListingFilter), s.Listing)

    @extend_schema(request=s.NewListing, responses={201: s.Listing})
    @edits_in_turn(venues.LISTINGS)
    def post(self, request: Request) -> Response:
        user = viewer(request, Role.OPERATOR)
        data = s.NewListing.read(request.data)
        listing = venues.list_instrument(by=user, venue=market.venue(user, data.pop("venue")), **data)
        return Response(s.Listing(listing).data, status=201)


class Listing(APIView):
    @extend_schema(responses=s.Listing)
    def get(self, request: Request, listing_id: int) -> Response:
        return Response(s.Listing(market.listing(caller(request), listing_id)).data)

    @extend_schema(request=s.ListingChange, responses=s.Listing)
    @edits_in_turn(venues.LISTINGS)
    def put(self, request: Request, listing_id: int) -> Response:
        listing = market.listing(caller(request), listing_id)
        change = _read_listing_change(request.data, listing)
        changed = venues.change_listing(by=caller(request), listing=listing, **change)
        return Response(s.Listing(changed).data)


class Suspension(APIView):
    @extend_schema(request=s.Suspension, responses={200: s.Listing, 202: s.Listing})
    def put(self, request: Request, listing_id: int) -> Response:
        """During the session an instrument reopens by auction."""
        user = viewer(request, Role.OPERATOR)
        sent = suspensions.set_for_listing(
            by=user, listing=market.listing(user, listing_id), **s.Suspension.read(request.data)
        )
        status = 200 if is_answered(sent) else 202
        return Response(s.Listing(market.listing(user, listing_id)).data, status=status)


class Trades(APIView):
    @lists(s.PublicTrade, OpenApiParameter("day"), OpenApiParameter("kind", enum=models.TradeKind.values))
    def get(self, request: Request, listing_id: int) -> Response:
        listing = market.listing(caller(request), listing_id)
        chosen = filters(request, s.TradeFilter)
        return listed(request, market.past_trades(listing, **chosen), s.PublicTrade, by="number")


_PERIOD = [
    OpenApiParameter(name, description="A date. The default is the last 30 days, and the most is a year.")
    for name in ("first", "last")
]


def _period(request: Request) -> tuple[date, date]:
    return prices.period(clock.today(), **filters(request, Period))


class DailyPrices(APIView):
    @lists(s.DayPrices, *_PERIOD)
    def get(self, request: Request, listing_id: int) -> Response:
        return whole_list(prices.days(market.listing(caller(request), listing_id), *_period(request)), s.DayPrices)


class ClosingBooks(APIView):
    @lists(s.ClosingBook)
    def get(self, request: Request, listing_id: int) -> Response:
        """What waits for the closing price, or for the day's average."""
        return whole_list(market.closing_books(market.listing(caller(request), listing_id)), s.ClosingBook)


class ShortSales(APIView):
    @lists(s.ShortSales, *_PERIOD)
    def get(self, request: Request) -> Response:
        """A member gets only its own."""
        return whole_list(shorts.report(viewer(request, *WATCHERS), *_period(request)), s.ShortSales)


class Chart(APIView):
    @lists(s.Minute)
    def get(self, request: Request, listing_id: int) -> Response:
        """Today's last price in each minute that set one, since any adjustment by a corporate action."""
        return whole_list(list(market.minutes(market.listing(caller(request), listing_id), clock.today())), s.Minute)
