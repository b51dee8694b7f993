"""The operator's pages."""

from datetime import date

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.acting import Data
from apps.core.downloads import streamed
from apps.core.edits import edits_in_turn
from apps.core.forms import hint_if_empty, linked, offering, posted, showing_refusals
from apps.core.pages import form_page
from apps.core.refusals import Conflict
from apps.exchange import wording
from apps.exchange.forms import setup as forms
from apps.exchange.models import Scope, Venue
from apps.exchange.queries import health, journal, market, setup, supervision, timetable
from apps.exchange.queries.market import Board
from apps.exchange.rules.limits import USUAL_FILTERS
from apps.exchange.rules.parameters import USUAL_PARAMETERS, rules_of, spelt_out
from apps.exchange.rules.session import Hours
from apps.exchange.services import suspensions, venues
from apps.exchange.views.answers import report_answer
from apps.participants.access import viewer
from apps.participants.models import SUPERVISORS, Role
from apps.participants.queries import directory


def index(request: HttpRequest) -> HttpResponse:
    user, unattended, now = viewer(request, *SUPERVISORS), health.unattended(), clock.now()
    sessions = supervision.suspensions(user).filter(scope=Scope.SESSION, lifted_at=None)
    suspended = set(sessions.values_list("venue", flat=True))
    rows = [
        {
            "venue": venue,
            "is_suspended": venue.id in suspended,
            "bell": (bell := timetable.next_bell(venue, now)),
            "session": wording.session(bell),
            "boards": [Board.of(listing) for listing in market.listed(user).filter(venue=venue)],
            "members": setup.members(venue),
            "unlisted": setup.unlisted(venue)[:20],
            "partitions": [(one, one.id not in unattended, journal.days(one)[:10]) for one in venue.partitions.all()],
        }
        for venue in market.venues(user)
    ]
    set_aside = journal.set_aside(user)[:10]
    return render(request, "exchange/venues.html", {"rows": rows, "set_aside": set_aside, "now": now})


def _page(request: HttpRequest, form: object, title: str) -> HttpResponse:
    return render(request, "exchange/setup.html", {"form": form, "title": title})


@edits_in_turn("venue_id")
def edit_venue(request: HttpRequest, venue_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    venue = None if venue_id is None else market.venue(user, venue_id)
    initial = model_to_dict(venue) | {"partitions": venue.partition_count} if venue else Hours()._asdict()
    usual, own = spelt_out(rules_of({})), venue.parameters if venue else USUAL_PARAMETERS
    form = forms.VenueForm(posted(request), inherited=usual, own=own, initial=initial, is_new=venue is None)
    if form.is_valid():
        with showing_refusals(form):
            named = {name: form.cleaned_data[name] for name in ("code", "name", "partitions")}
            named["limits"] = None if venue else USUAL_FILTERS
            venues.save_venue(by=user, venue=venue, hours=form.hours(), parameters=form.parameters(), **named)
            return redirect("venues")
    return _page(request, form, venue.name if venue else _("New venue"))


@edits_in_turn(venues.LISTINGS)
def new_listing(request: HttpRequest, venue_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    venue = market.venue(user, venue_id)
    known = next((one for one in setup.unlisted(venue) if one.symbol == request.GET.get("symbol")), None)
    usual = spelt_out(rules_of(venue.parameters, known.kind if known else ""))
    initial = model_to_dict(known) if known else None
    form = forms.ListingForm(posted(request), inherited=usual, own={}, initial=initial, is_new=True)
    if form.is_valid():
        with showing_refusals(form):
            named = {name: form.cleaned_data[name] for name in ("symbol", "name", "kind", "reference", "issuer")}
            venues.list_instrument(by=user, venue=venue, parameters=form.parameters(), **named)
            return redirect("venues")
    return _page(request, form, _("List an instrument") + f" · {venue}")


@edits_in_turn(venues.LISTINGS)
def edit_listing(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    listing = market.listing(user, listing_id)
    usual = spelt_out(rules_of(listing.venue.parameters, listing.kind))
    form = forms.ListingChangeForm(
        posted(request), inherited=usual, own=listing.parameters, initial={"name": listing.name}
    )
    if form.is_valid():
        with showing_refusals(form):
            venues.change_listing(
                by=user, listing=listing, name=form.cleaned_data["name"], parameters=form.parameters()
            )
            return redirect("venues")
    return _page(request, form, str(listing))


def _check_newcomer(venue: Venue, data: Data) -> None:
    """Refuses to overwrite a member that someone added meanwhile. The same form sent twice passes."""
    added = setup.member(venue, data["organisation"].id)
    if added and any(getattr(added, name) != value for name, value in data.items()):
        message = _("This organisation is already a member, on other terms. Edit it from the list of venues.")
        raise Conflict("already_a_member", message, attr="organisation")


@edits_in_turn("venue_id")
def member(request: HttpRequest, venue_id: int, organisation_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    venue = market.venue(user, venue_id)
    current = setup.member(venue, organisation_id)
    form = forms.MemberForm(posted(request), initial=model_to_dict(current) if current else None, is_new=not current)
    if current:
        offering(form, "organisation", directory.organisations(user).filter(id=current.organisation_id))
    elif not form.is_bound:
        offering(form, "organisation", setup.candidates(venue))
    hint_if_empty(form, organisation=linked(_("First add an organisation with that role."), "new-organisation"))
    if form.is_valid():
        with showing_refusals(form):
            if not current:
                _check_newcomer(venue, form.cleaned_data)
            venues.set_member(by=user, venue=venue, **form.cleaned_data)
            return redirect("venues")
    intro = _("Only an organisation with the role of exchange trader can be a member.")
    title = str(current) if current else f"{_('Add a member')} · {venue}"
    return form_page(request, form, title=title, intro=intro, submit=_("Save"), back=reverse("venues"))


@require_POST
def suspension(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    listing = market.listing(user, listing_id)
    sent = suspensions.set_for_listing(by=user, listing=listing, is_suspended="suspend" in request.POST)
    return report_answer(request, sent, reverse("venues"))


def export(request: HttpRequest, venue_id: int, number: int, day: date) -> StreamingHttpResponse:
    user = viewer(request, *SUPERVISORS)
    partition = get_object_or_404(market.venue(user, venue_id).partitions, number=number)
    return streamed(f"{partition} {day}", "jsonl", journal.export(user, partition, day))
