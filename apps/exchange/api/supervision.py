from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Input, Reason
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import KEY, commits, files, key_of
from apps.exchange import documents, models
from apps.exchange.api import supervision_serializers as s
from apps.exchange.api.serializers import Listing, OrderSerializer
from apps.exchange.queries import market, timetable
from apps.exchange.queries import supervision as queries
from apps.exchange.queries.market import WATCHERS
from apps.exchange.queries.orders import is_answered
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.rules.limits import Limits
from apps.exchange.services import calls, certificates, supervision, suspensions
from apps.participants.access import caller, viewer
from apps.participants.models import Role, User


def _operator(request: Request) -> User:
    return viewer(request, Role.OPERATOR)


class Suspensions(APIView):
    @lists(s.SuspensionRecord)
    def get(self, request: Request) -> Response:
        return listed(request, queries.suspensions(caller(request)), s.SuspensionRecord)

    @commits(s.NewSuspension, s.SuspensionRecord)
    def post(self, request: Request) -> Response:
        made = suspensions.suspend(by=_operator(request), key=key_of(request), **s.NewSuspension.read(request.data))
        return Response(s.SuspensionRecord(queries.suspension(caller(request), made)).data, status=201)


class Lift(APIView):
    @extend_schema(request=None, responses=s.SuspensionRecord)
    def post(self, request: Request, suspension_id: int) -> Response:
        user = _operator(request)
        suspensions.lift(by=user, suspension=queries.suspension(user, suspension_id))
        return Response(s.SuspensionRecord(queries.suspension(user, suspension_id)).data)


def _on_book(request: Request, listing_id: int, kind: type[Input], service: Callable[..., int]) -> Response:
    user = _operator(request)
    listing = market.listing(user, listing_id)
    data = kind.read(request.data)
    status = 200 if is_answered(service(by=user, listing=listing, key=key_of(request), **data)) else 202
    return Response(Listing(market.listing(user, listing_id)).data, status=status)


class CallAuction(APIView):
    @extend_schema(request=s.Call, responses={200: Listing, 202: Listing}, parameters=[KEY])
    def post(self, request: Request, listing_id: int) -> Response:
        return _on_book(request, listing_id, s.Call, calls.call_auction)


class VoidAuction(APIView):
    @extend_schema(request=Reason, responses={200: Listing, 202: Listing}, parameters=[KEY])
    def post(self, request: Request, listing_id: int) -> Response:
        return _on_book(request, listing_id, Reason, calls.void_auction)


class AuctionCalls(APIView):
    @lists(s.AuctionCall)
    def get(self, request: Request, listing_id: int) -> Response:
        user = caller(request)
        return listed(request, timetable.calls(user).filter(listing=market.listing(user, listing_id)), s.AuctionCall)

    @commits(s.NewAuctionCall, s.AuctionCall)
    def post(self, request: Request, listing_id: int) -> Response:
        """Calls one for a later time."""
        user = _operator(request)
        listing = market.listing(user, listing_id)
        data = s.NewAuctionCall.read(request.data)
        made = calls.announce_auction(by=user, listing=listing, key=key_of(request), **data)
        return Response(s.AuctionCall(timetable.call(user, made)).data, status=201)


class CallOff(APIView):
    @commits(Reason, s.AuctionCall, 200)
    def post(self, request: Request, call_id: int) -> Response:
        user = _operator(request)
        calls.withdraw_call(
            by=user, call=timetable.call(user, call_id), key=key_of(request), **Reason.read(request.data)
        )
        return Response(s.AuctionCall(timetable.call(user, call_id)).data)


def _clear(request: Request, target: models.Venue | models.Listing) -> Response:
    sent = supervision.clear_books(by=caller(request), target=target, key=key_of(request), **Reason.read(request.data))
    return Response(status=204 if is_answered(sent) else 202)


class ClearBook(APIView):
    @extend_schema(request=Reason, responses={204: None, 202: None}, parameters=[KEY])
    def post(self, request: Request, listing_id: int) -> Response:
        """Cancels every order of a book that is suspended, or in the pre-opening."""
        return _clear(request, market.listing(_operator(request), listing_id))


class ClearBooks(APIView):
    @extend_schema(request=Reason, responses={204: None, 202: None}, parameters=[KEY])
    def post(self, request: Request, venue_id: int) -> Response:
        """The same for all of a venue's books."""
        return _clear(request, market.venue(_operator(request), venue_id))


class MemberOrders(APIView):
    @lists(OrderSerializer)
    def get(self, request: Request, venue_id: int, organisation_id: int) -> Response:
        """Its working orders. The look is audited."""
        member = queries.membership(_operator(request), venue_id, organisation_id)
        return listed(request, queries.working_orders(caller(request), member), OrderSerializer)


class Purge(APIView):
    @extend_schema(request=s.Purge, responses={204: None, 202: None}, parameters=[KEY])
    def post(self, request: Request, venue_id: int, organisation_id: int) -> Response:
        member = queries.membership(_operator(request), venue_id, organisation_id)
        data = s.Purge.read(request.data)
        if "order" in data:
            data["order"] = get_object_or_404(queries.orders_of(member), id=data["order"])
        sent = supervision.cancel_orders(by=caller(request), member=member, key=key_of(request), **data)
        return Response(status=204 if is_answered(sent) else 202)


class Pace(APIView):
    @extend_schema(request=s.Pace, responses=s.Pace)
    @edits_in_turn("venue_id")
    def put(self, request: Request, venue_id: int, organisation_id: int) -> Response:
        member = queries.membership(_operator(request), venue_id, organisation_id)
        change = s.Pace.read_change(request.data, s.Pace(member).data)
        supervision.set_pace(by=caller(request), member=member, **change)
        return Response(s.Pace(member).data)


class Hours(APIView):
    @lists(s.SpecialHours)
    def get(self, request: Request, venue_id: int) -> Response:
        """For each day and kind, the latest stands."""
        return listed(request, market.venue(caller(request), venue_id).special_hours.all(), s.SpecialHours)

    @commits(s.SpecialHours, s.SpecialHours)
    @edits_in_turn("venue_id")
    def post(self, request: Request, venue_id: int) -> Response:
        """`seen` is about the hours that stand for that day and kind. With none, `opens` and `closes` are null."""
        venue = market.venue(_operator(request), venue_id)
        data = s.SpecialHours.read(request.data)
        if not find_first_answer(caller(request), key_of(request)):
            usual = models.SpecialHours(day=data["day"], kind=data["kind"])
            standing = queries.hours_on(data["day"]).get((venue.id, data["kind"]), usual)
            s.SpecialHours.read_change(request.data, s.SpecialHours(standing).data)
        made = supervision.set_hours(by=caller(request), venue=venue, key=key_of(request), **data)
        return Response(s.SpecialHours(venue.special_hours.get(id=made)).data, status=201)


def _show_limits(target: models.Venue | models.Listing) -> dict[str, Any]:
    limits = Limits.of(target.limits) if isinstance(target, models.Venue) else market.limits_of(target)
    return s.TradingLimits(limits._asdict() | {"announced": timetable.find_limit_change(target)}).data


def _set_limits(request: Request, target: models.Venue | models.Listing) -> None:
    given = s.TradingLimits.read_change(request.data, _show_limits(target))
    supervision.set_limits(by=caller(request), target=target, starts_on=given.pop("starts_on", None), given=given)


class LimitChanges(APIView):
    @lists(s.LimitChange)
    def get(self, request: Request, venue_id: int) -> Response:
        """Limits that are announced, and yet to apply."""
        user = caller(request)
        return listed(request, timetable.limit_changes(user).filter(venue=market.venue(user, venue_id)), s.LimitChange)


class VenueLimits(APIView):
    @extend_schema(responses=s.TradingLimits)
    def get(self, request: Request, venue_id: int) -> Response:
        return Response(_show_limits(market.venue(caller(request), venue_id)))

    @extend_schema(request=s.TradingLimits, responses=s.TradingLimits)
    @edits_in_turn("venue_id")
    def put(self, request: Request, venue_id: int) -> Response:
        _set_limits(request, market.venue(_operator(request), venue_id))
        return self.get(request, venue_id)


class ListingLimits(APIView):
    @extend_schema(responses=s.TradingLimits)
    def get(self, request: Request, listing_id: int) -> Response:
        return Response(_show_limits(market.listing(caller(request), listing_id)))

    @extend_schema(request=s.TradingLimits, responses=s.TradingLimits)
    @edits_in_turn("listing_id")
    def put(self, request: Request, listing_id: int) -> Response:
        _set_limits(request, market.listing(_operator(request), listing_id))
        return self.get(request, listing_id)


class Flags(APIView):
    @lists(s.Flag)
    def get(self, request: Request) -> Response:
        return listed(request, queries.flags(caller(request)), s.Flag)


class Certificates(APIView):
    @lists(s.Certificate)
    def get(self, request: Request) -> Response:
        return listed(request, queries.certificates(caller(request)), s.Certificate)

    @commits(s.NewCertificate, s.Certificate)
    def post(self, request: Request) -> Response:
        user = viewer(request, Role.OPERATOR, Role.TRADER)
        data = s.NewCertificate.read(request.data)
        made = certificates.issue_certificate(
            by=user, listing=market.listing(user, data.pop("listing")), key=key_of(request), **data
        )
        return Response(s.Certificate(queries.certificate(user, made)).data, status=201)


class CertificateFile(APIView):
    @extend_schema(responses=files("pdf", "json"))
    def get(self, request: Request, certificate_id: int, extension: str) -> HttpResponse:
        """As pdf or json."""
        downloads.require(extension, ("pdf", "json"))
        return downloads.respond(documents.certificate(queries.certificate(caller(request), certificate_id), extension))


class Yield(APIView):
    @extend_schema(responses=s.Yield, parameters=[OpenApiParameter("price", description="The default is the last.")])
    def get(self, request: Request, listing_id: int) -> Response:
        """Of a CEBUR that was placed here, at a clean price, if traded today."""
        listing = market.listing(viewer(request, *WATCHERS), listing_id)
        price = filters(request, s.PriceQuery).get("price") or market.Board.of(listing).last
        if not (price and (pricing := market.pricing(listing, clock.today()))):
            raise Http404
        figures = {"rate": pricing.yield_at(price), "accrued": pricing.accrued, "settles_on": pricing.settles_on}
        return Response(s.Yield({"price": price, "spread": pricing.spread_at(price), **figures}).data)
