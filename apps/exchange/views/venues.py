"""The operator's pages."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.forms import BaseForm
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.acting import Data, act, press, take_step
from apps.core.downloads import streamed
from apps.core.edits import edits_in_turn
from apps.core.forms import hint_if_empty, linked, offering, posted
from apps.core.refusals import Conflict
from apps.custody.models import Security
from apps.exchange import wording
from apps.exchange.forms import setup as forms
from apps.exchange.models import Partition, Scope, Venue
from apps.exchange.queries import health, journal, market, setup, supervision, timetable
from apps.exchange.queries.market import Board
from apps.exchange.rules.limits import USUAL_FILTERS
from apps.exchange.rules.parameters import USUAL_PARAMETERS, rules_of, spelt_out
from apps.exchange.rules.session import Bell, Hours
from apps.exchange.services import suspensions, venues
from apps.exchange.tables.venues import BoardSetupTable, MemberSetupTable
from apps.exchange.views.answers import report_answer
from apps.participants.access import viewer
from apps.participants.models import SUPERVISORS, Role, User
from apps.participants.queries import directory


@dataclass
class VenueSection:
    """One venue's panel. It reads nothing until it is drawn."""

    request: HttpRequest
    user: User
    venue: Venue
    now: datetime

    @cached_property
    def is_suspended(self) -> bool:
        return supervision.suspensions(self.user).filter(scope=Scope.SESSION, venue=self.venue, lifted_at=None).exists()

    @cached_property
    def bell(self) -> Bell:
        return timetable.next_bell(self.venue, self.now)

    def session(self) -> str:
        return wording.session(self.bell)

    @cached_property
    def board_table(self) -> BoardSetupTable:
        boards = [Board.of(listing) for listing in market.listed(self.user).filter(venue=self.venue)]
        return BoardSetupTable(self.request, boards)

    @cached_property
    def member_table(self) -> MemberSetupTable:
        return MemberSetupTable(self.request, setup.members(self.venue))

    @cached_property
    def unlisted(self) -> list[Security]:
        return list(setup.unlisted(self.venue)[:20])

    def partitions(self) -> list[tuple[Partition, bool, list[date | None]]]:
        """Returns each one, whether a runner holds it, and the latest days of its journal."""
        unattended = health.unattended()
        return [(one, one.id not in unattended, list(journal.days(one)[:10])) for one in self.venue.partitions.all()]


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *SUPERVISORS)
    now = clock.now()
    context = {
        "now": now,
        "set_aside": journal.set_aside(user)[:10],
        "sections": [VenueSection(request, user, venue, now) for venue in market.venues(user)],
    }
    return render(request, "exchange/venues.html", context)


def _run_setup_page(request: HttpRequest, form: BaseForm, save: Callable[[Data], object], title: str) -> HttpResponse:
    """Runs a form of parameters, whose fields are drawn in groups."""

    def save_and_leave(data: Data) -> HttpResponse:
        save(data)
        return redirect("venues")

    context = {"form": form, "title": title}
    return take_step(request, form, save_and_leave) or render(request, "exchange/setup.html", context)


@edits_in_turn("venue_id")
def edit_venue(request: HttpRequest, venue_id: int | None = None) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    venue = None if venue_id is None else market.venue(user, venue_id)
    initial = model_to_dict(venue) | {"partitions": venue.partition_count} if venue else Hours()._asdict()
    usual = spelt_out(rules_of({}))
    own = venue.parameters if venue else USUAL_PARAMETERS
    form = forms.VenueForm(posted(request), inherited=usual, own=own, initial=initial, is_new=venue is None)

    def save(data: Data) -> None:
        venues.save_venue(
            by=user,
            venue=venue,
            code=data["code"],
            name=data["name"],
            partitions=data["partitions"],
            hours=form.hours(),
            parameters=form.parameters(),
            limits=None if venue else USUAL_FILTERS,
        )

    return _run_setup_page(request, form, save, venue.name if venue else _("New venue"))


@edits_in_turn(venues.LISTINGS)
def new_listing(request: HttpRequest, venue_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    venue = market.venue(user, venue_id)
    known = next((one for one in setup.unlisted(venue) if one.symbol == request.GET.get("symbol")), None)
    usual = spelt_out(rules_of(venue.parameters, known.kind if known else ""))
    initial = model_to_dict(known) if known else None
    form = forms.ListingForm(posted(request), inherited=usual, own={}, initial=initial, is_new=True)

    def save(data: Data) -> None:
        named = {name: data[name] for name in ("symbol", "name", "kind", "reference", "issuer")}
        venues.list_instrument(by=user, venue=venue, parameters=form.parameters(), **named)

    return _run_setup_page(request, form, save, f"{_('List an instrument')} · {venue}")


@edits_in_turn(venues.LISTINGS)
def edit_listing(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    listing = market.listing(user, listing_id)
    usual = spelt_out(rules_of(listing.venue.parameters, listing.kind))
    form = forms.ListingChangeForm(
        posted(request), inherited=usual, own=listing.parameters, initial={"name": listing.name}
    )

    def save(data: Data) -> None:
        venues.change_listing(by=user, listing=listing, name=data["name"], parameters=form.parameters())

    return _run_setup_page(request, form, save, str(listing))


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

    def save(data: Data) -> HttpResponse:
        if not current:
            _check_newcomer(venue, data)
        venues.set_member(by=user, venue=venue, **data)
        return redirect("venues")

    intro = _("Only an organisation with the role of exchange trader can be a member.")
    title = str(current) if current else f"{_('Add a member')} · {venue}"
    return act(request, form, save, title=title, intro=intro, submit=_("Save"), back=reverse("venues"))


@require_POST
def suspension(request: HttpRequest, listing_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    listing = market.listing(user, listing_id)
    back = reverse("venues")

    def switch(_key: str) -> HttpResponse:
        sent = suspensions.set_for_listing(by=user, listing=listing, is_suspended="suspend" in request.POST)
        return report_answer(request, sent, back)

    return press(request, switch, back)


def export(request: HttpRequest, venue_id: int, number: int, day: date) -> StreamingHttpResponse:
    user = viewer(request, *SUPERVISORS)
    partition = get_object_or_404(market.venue(user, venue_id).partitions, number=number)
    return streamed(f"{partition} {day}", "jsonl", journal.export(user, partition, day))
