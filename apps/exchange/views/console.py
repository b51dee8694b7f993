"""The supervision console, and its lists."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.clearing.queries import reviews
from apps.core import clock, downloads
from apps.core.calendar import day_of
from apps.core.pages import later
from apps.core.paging import page_of
from apps.exchange import documents
from apps.exchange.models import AuctionCall, LimitChange, Scope, SpecialHours, Suspension, Venue
from apps.exchange.queries import health, market, specials, timetable
from apps.exchange.queries import supervision as queries
from apps.exchange.queries.market import Board
from apps.exchange.tables.information import CertificateTable
from apps.exchange.tables.venues import SupervisedBoardTable, SupervisedMemberTable, SuspensionTable
from apps.participants.access import caller, viewer
from apps.participants.models import SUPERVISORS, User
from apps.placements import queries as placements


@dataclass
class VenueSection:
    """One venue's panel on the console. It reads nothing until it is drawn."""

    request: HttpRequest
    user: User
    venue: Venue
    now: datetime

    @cached_property
    def _standing(self) -> list[Suspension]:
        return list(queries.suspensions(self.user).filter(lifted_at=None))

    def is_suspended(self) -> bool:
        return any(one.scope == Scope.SESSION and one.venue_id == self.venue.id for one in self._standing)

    def suspended_securities(self) -> set[int | None]:
        return {one.security_id for one in self._standing}

    @cached_property
    def boards(self) -> list[Board]:
        return [Board.of(listing) for listing in market.listed(self.user).filter(venue=self.venue)]

    def may_be_cleared(self) -> bool:
        return all(board.may_be_cleared for board in self.boards)

    def hours(self) -> QuerySet[SpecialHours]:
        return queries.hours_ahead(self.user, day_of(self.now)).filter(venue=self.venue)

    def calls(self) -> list[AuctionCall]:
        calls = timetable.list_calls_to_show(self.user, self.now)
        return [call for call in calls if call.listing.venue_id == self.venue.id]

    def limit_changes(self) -> QuerySet[LimitChange]:
        return timetable.limit_changes(self.user).filter(venue=self.venue)

    def board_table(self) -> SupervisedBoardTable:
        return SupervisedBoardTable(self.request, self.boards)

    def member_table(self) -> SupervisedMemberTable:
        return SupervisedMemberTable(self.request, queries.members(self.venue), prefix=f"members-{self.venue.id}-")


def console(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *SUPERVISORS)
    now = clock.now()
    context = {
        "now": now,
        "unattended": health.unattended,
        "reviews": reviews.open_at(user, now),
        "registrations": specials.awaiting_the_exchange(user),
        "placements": placements.placements(user).filter(state="filed"),
        "flags": later(queries.current_flags, user, day_of(now)),
        "suspensions": SuspensionTable(request, queries.suspensions(user).filter(lifted_at=None)),
        "sections": [VenueSection(request, user, venue, now) for venue in market.venues(user)],
    }
    return render(request, "exchange/console.html", context)


def suspensions(request: HttpRequest) -> HttpResponse:
    table = SuspensionTable(request, queries.suspensions(caller(request)))
    return render(request, "exchange/suspensions.html", {"suspensions": table, "now": clock.now()})


def member_orders(request: HttpRequest, venue_id: int, organisation_id: int) -> HttpResponse:
    member = queries.membership(caller(request), venue_id, organisation_id)
    page = page_of(request, queries.working_orders(caller(request), member))
    return render(request, "exchange/member_orders.html", {"member": member, "page": page})


def certificates(request: HttpRequest) -> HttpResponse:
    table = CertificateTable(request, queries.certificates(caller(request)))
    return render(request, "exchange/certificates.html", {"certificates": table})


def certificate(request: HttpRequest, certificate_id: int, extension: str) -> HttpResponse:
    downloads.require(extension, ("pdf", "json"))
    return downloads.respond(documents.certificate(queries.certificate(caller(request), certificate_id), extension))
