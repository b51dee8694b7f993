"""What every page of an auction shares: its heading, clock, tabs and live stream."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.awards.queries.clients import sees_settlement
from apps.bids.queries.bids import sees_book
from apps.convocatorias import topics, wording
from apps.convocatorias.models import Auction, Placing, State
from apps.convocatorias.queries import auctions, desk, extensions, outages
from apps.core import clock
from apps.core.pages import later
from apps.notifications import live
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role, User
from apps.rates import topics as rate_topics


def standing(auction: Auction, now: datetime) -> dict[str, Any]:
    """Its phase, and the deadline to count down to."""
    phase = auction.phase(now)
    deadlines = {
        State.PUBLISHED: (_("Opens in"), auction.opens_at),
        State.OPEN: (_("Closes in"), auction.closes_at),
        State.CLOSED: (_("Time to decide"), auction.schedule.lapses_at),
    }
    label, deadline = deadlines.get(phase, ("", None))
    if held_until := outages.held_until(auction, now):
        label, deadline = _("Time to suspend or cancel"), held_until
    return {"auction": auction, "phase": phase, "deadline": deadline, "deadline_label": label, "now": now}


def _tabs(user: User, auction: Auction) -> list[tuple[str, str]]:
    party = auctions.is_party(user, auction)
    tabs = [
        ("bid", _("Your bids"), user.is_bidder),
        ("desk", _("Control desk"), user.is_desk),
        ("book", _("Book"), sees_book(user, auction)),
        ("cutoff", _("Cut-off"), party and auction.is_live),
        ("result", _("Result"), auction.is_decided),
        ("clients", _("Clients"), user.role == Role.MEMBER and auction.state == State.ALLOCATED),
        ("settlement", _("Settlement"), sees_settlement(user, auction)),
        ("comparables", _("Comparables"), user.may_view or party),
        ("terms", _("Convocatoria"), True),
        ("progress", _("Progress"), True),
    ]
    if not auction.is_auctioned:
        tabs = [tab for tab in tabs if tab[0] in ("result", "clients", "settlement")] + [("terms", _("Terms"), True)]
    found = [(reverse(name, args=[auction.id]), label) for name, label, shown in tabs if shown and auction.ticker]
    if auction.method == Placing.BOOK and not user.is_desk:
        found.append((reverse("deal", args=[auction.tranche.book_id]), _("Book")))
    return found


def page(request: HttpRequest, auction: Auction, template: str, status: int = 200, **context: Any) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    shared = {
        **standing(auction, now),
        "tabs": later(_tabs, user, auction),
        "linked": later(auctions.linked, user, auction),
        "outage": later(outages.latest, auction),
        "extension": later(extensions.find_standing, auction),
        "extension_request": later(extensions.find_waiting, user, auction, now),
        "desk_contact": desk.contact,
        "is_issuer": auctions.is_issuer(user, auction),
        "is_coordinator": auctions.is_coordinator(user, auction),
        "is_removed": later(auctions.is_removed, user, auction),
        "rate_kind": wording.rate_kind(auction),
        "rate_heading": wording.rate_heading(auction),
    }
    return render(request, template, shared | context, status=status)


def landing(request: HttpRequest, auction_id: int) -> HttpResponse:
    """Sends each role to the page that it needs now."""
    user = caller(request)
    auction = auctions.issue(user, auction_id, or_draft=True)
    phase = auction.phase(clock.now())
    if user.is_bidder and auction.is_auctioned:
        name = "bid"
    elif auction.is_decided:
        name = "result"
    elif auctions.is_party(user, auction) and phase in (State.OPEN, State.CLOSED):
        name = "cutoff" if user.role == Role.ISSUER else "book"
    else:
        name = "desk" if user.is_desk and phase == State.OPEN else "terms"
    return redirect(name, auction.id)


def stream(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.issue(user, auction_id, or_draft=True)
    wanted = [topics.state(auction.id)]
    if auctions.is_party(user, auction):
        group = auctions.group(auction)
        wanted += [topics.extension(auction.id), *(topics.book(one.id) for one in group)]
        wanted += [rate_topics.series(one.reference) for one in group if one.reference]
    return live.stream(*wanted, *_list_own_topics(user))


def board_stream(request: HttpRequest) -> HttpResponse:
    return live.stream(topics.BOARD, *_list_own_topics(caller(request)))


def _list_own_topics(user: User) -> list[str]:
    firm = user.organisation_id
    if user.role in PARTIES:
        return [topics.party(firm)]
    return [topics.bids(firm), topics.bidder(firm), topics.pad(firm)] if user.may_view else []
