from datetime import date

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.allocations import documents
from apps.allocations.api import serializers as s
from apps.allocations.models import OfferState
from apps.allocations.queries import fills
from apps.allocations.queries import groups as group_queries
from apps.allocations.queries import packages as queries
from apps.allocations.services import groups, offers, packages
from apps.core import downloads
from apps.core.rest.fields import Day, Filter, Id, Symbol
from apps.core.rest.lists import listed, lists, narrow
from apps.core.rest.schema import commits, files, key_of
from apps.orders.api.serializers import ClientFill
from apps.orders.queries import clients
from apps.orders.queries.clients import FIRM_WIDE, GIVERS, insider
from apps.participants.models import Role, User


class FillFilter(Filter):
    account = Symbol(source="contract__number")
    instruction = Id(source="order_id")
    first = Day(source="at__date__gte", help_text="Of the day on which it was allocated.")
    last = Day(source="at__date__lte")


class ClientFills(APIView):
    @lists(ClientFill, FillFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, fills.fills(insider(request)), FillFilter), ClientFill)


class Confirmation(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, contract_id: int, day: date) -> HttpResponse:
        return downloads.respond(documents.confirmation(clients.contract(insider(request), contract_id), day))


class MonthlyStatement(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, contract_id: int, day: date) -> HttpResponse:
        """Of the month that the day is in."""
        return downloads.respond(documents.statement(clients.contract(insider(request), contract_id), day))


class MonthlyMovements(APIView):
    @extend_schema(responses=files("xlsx"))
    def get(self, request: Request, contract_id: int, day: date) -> HttpResponse:
        """Every movement of the month that the day is in."""
        return downloads.respond(documents.movements(clients.contract(insider(request), contract_id), day))


class MissedDeadlines(APIView):
    @lists(s.MissedDeadline)
    def get(self, request: Request) -> Response:
        return listed(request, fills.misses(insider(request)), s.MissedDeadline)


def _grouping(user: User, order_id: int, status: int = 200) -> Response:
    return Response(s.GlobalOrder(group_queries.grouping(user, order_id)).data, status=status)


class GlobalOrders(APIView):
    @lists(s.GlobalOrder)
    def get(self, request: Request) -> Response:
        return listed(request, group_queries.groupings(insider(request)), s.GlobalOrder, by="pk")

    @commits(s.NewGlobalOrder, s.GlobalOrder)
    def post(self, request: Request) -> Response:
        """It is then worked like any order at the desk."""
        user = insider(request, Role.TRADER)
        return _grouping(
            user, groups.group_orders(by=user, key=key_of(request), **s.NewGlobalOrder.read(request.data)), 201
        )


class GlobalOrderEnd(APIView):
    @extend_schema(request=None, responses=s.GlobalOrder)
    def post(self, request: Request, order_id: int) -> Response:
        groups.end_global_order(
            by=(user := insider(request, Role.TRADER)), order=group_queries.grouping(user, order_id).order
        )
        return _grouping(user, order_id)


class GlobalOrderSplit(APIView):
    @commits(s.DirectedSplit, s.GlobalOrder, 200)
    def post(self, request: Request, order_id: int) -> Response:
        order = group_queries.grouping(user := insider(request, *GIVERS), order_id).order
        return _grouping(
            user, groups.direct_split(by=user, order=order, key=key_of(request), **s.DirectedSplit.read(request.data))
        )


def _package(user: User, order_id: int, status: int = 200) -> Response:
    return Response(s.PackageDetail(queries.package(user, order_id), context={"user": user}).data, status=status)


class Packages(APIView):
    @lists(s.Package)
    def get(self, request: Request) -> Response:
        return listed(request, queries.packages(insider(request)), s.Package, by="pk")

    @commits(s.NewPackage, s.PackageDetail)
    def post(self, request: Request) -> Response:
        user = insider(request, Role.TRADER)
        return _package(
            user, packages.execute_package(by=user, key=key_of(request), **s.NewPackage.read(request.data)), 201
        )


class Package(APIView):
    @extend_schema(responses=s.PackageDetail)
    def get(self, request: Request, order_id: int) -> Response:
        return _package(insider(request), order_id)


class PackageReport(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, order_id: int) -> HttpResponse:
        return downloads.respond(documents.package_report(queries.package(insider(request, *FIRM_WIDE), order_id)))


class PackageRows(APIView):
    @extend_schema(responses={(200, "application/json"): OpenApiTypes.ANY})
    def get(self, request: Request, order_id: int) -> HttpResponse:
        """The rows of the report as it was signed. Their SHA-256 is the package's `digest`."""
        return downloads.respond(documents.package_rows(queries.package(insider(request, *FIRM_WIDE), order_id)))


class PackageClose(APIView):
    @extend_schema(request=None, responses=s.PackageDetail)
    def post(self, request: Request, order_id: int) -> Response:
        packages.close_package(by=(user := insider(request, Role.TRADER)), package=queries.package(user, order_id))
        return _package(user, order_id)


class PackageSignature(APIView):
    @extend_schema(request=s.Signature, responses=s.PackageDetail)
    def post(self, request: Request, order_id: int) -> Response:
        user = insider(request, Role.COMPLIANCE)
        package = queries.package(user, order_id)
        seen = s.Signature().run_validation(request.data).get("seen", {})
        packages.sign_report(by=user, package=package, seen=seen.get("current_digest", ""))
        return _package(user, order_id)


class PackageOffering(APIView):
    @commits(s.NewOffer, s.PackageOffer)
    def post(self, request: Request, order_id: int) -> Response:
        package = queries.package(user := insider(request, Role.TRADER, Role.ADVISER), order_id)
        contract = clients.contract(user, (data := s.NewOffer.read(request.data)).pop("contract"))
        made = offers.make_offer(by=user, package=package, contract=contract, key=key_of(request), **data)
        return Response(s.PackageOffer(queries.offer(user, made)).data, status=201)


class Offers(APIView):
    @lists(s.PackageOffer)
    def get(self, request: Request) -> Response:
        return listed(request, queries.offers(insider(request)), s.PackageOffer)


class OfferLetter(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, offer_id: int) -> HttpResponse:
        """The carta conocimiento. Only an offer of an illiquid share has one."""
        return downloads.respond(documents.acknowledgement(queries.offer(insider(request), offer_id)))


class OfferAnswer(APIView):
    @commits(s.Consent, s.PackageOffer, 200)
    def post(self, request: Request, offer_id: int) -> Response:
        found = queries.offer(user := insider(request, *GIVERS), offer_id)
        if found.state == OfferState.OFFERED:
            consent = s.Consent.read_change(request.data, s.PackageOffer(found).data)
        else:
            # A retry finds it answered, and gets its first answer.
            consent = s.Consent.read(request.data)
        offers.answer_offer(by=user, offer=found, key=key_of(request), **consent)
        return Response(s.PackageOffer(queries.offer(user, offer_id)).data)
