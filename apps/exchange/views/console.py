"""The supervision console, and its lists."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.clearing.queries import reviews
from apps.core import clock, downloads
from apps.core.calendar import day_of
from apps.core.pages import page_of
from apps.exchange import documents
from apps.exchange.models import Scope
from apps.exchange.queries import health, market, specials, timetable
from apps.exchange.queries import supervision as queries
from apps.exchange.queries.market import Board
from apps.participants.access import caller, viewer
from apps.participants.models import SUPERVISORS
from apps.placements import queries as placements


def console(request: HttpRequest) -> HttpResponse:
    user, now = viewer(request, *SUPERVISORS), clock.now()
    standing, today = list(queries.suspensions(user).filter(lifted_at=None)), day_of(now)
    hours = list(queries.hours_ahead(user, today))
    calls, changes = timetable.list_calls_to_show(user, now), list(timetable.limit_changes(user))
    boards = [Board.of(listing) for listing in market.listed(user)]
    rows = [
        {
            "venue": venue,
            "is_suspended": any(one.scope == Scope.SESSION and one.venue_id == venue.id for one in standing),
            "hours": [one for one in hours if one.venue_id == venue.id],
            "boards": [one for one in boards if one.listing.venue_id == venue.id],
            "may_be_cleared": all(one.may_be_cleared for one in boards if one.listing.venue_id == venue.id),
            "calls": [one for one in calls if one.listing.venue_id == venue.id],
            "changes": [one for one in changes if one.venue_id == venue.id],
            "members": queries.members(venue),
        }
        for venue in market.venues(user)
    ]
    context = {
        "now": now,
        "rows": rows,
        "suspensions": standing,
        "held_back": {one.security_id for one in standing},
        "reviews": reviews.open_at(user, now),
        "registrations": specials.awaiting_the_exchange(user),
        "placements": placements.placements(user).filter(state="filed"),
        "flags": queries.current_flags(user, today),
        "is_unattended": bool(health.unattended()),
    }
    return render(request, "exchange/console.html", context)


def suspensions(request: HttpRequest) -> HttpResponse:
    page = page_of(request, queries.suspensions(caller(request)))
    return render(request, "exchange/suspensions.html", {"page": page, "now": clock.now()})


def member_orders(request: HttpRequest, venue_id: int, organisation_id: int) -> HttpResponse:
    member = queries.membership(caller(request), venue_id, organisation_id)
    page = page_of(request, queries.working_orders(caller(request), member))
    return render(request, "exchange/member_orders.html", {"member": member, "page": page})


def certificates(request: HttpRequest) -> HttpResponse:
    return render(
        request, "exchange/certificates.html", {"page": page_of(request, queries.certificates(caller(request)))}
    )


def certificate(request: HttpRequest, certificate_id: int, extension: str) -> HttpResponse:
    downloads.require(extension, ("pdf", "json"))
    return downloads.respond(documents.certificate(queries.certificate(caller(request), certificate_id), extension))
