"""What the operator does from the console."""

from collections.abc import Callable
from typing import Any

from django import forms as django_forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.acting import Data, act, press
from apps.core.edits import edits_in_turn
from apps.core.figures import moment
from apps.core.forms import ReasonForm, hint_if_empty, offering, posted
from apps.core.queries import bank_calendar
from apps.exchange.forms import supervision as forms
from apps.exchange.models import Listing, Membership, Scope, Venue, VenueOrder
from apps.exchange.queries import market, timetable
from apps.exchange.queries import supervision as queries
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.rules.limits import Limits
from apps.exchange.services import calls, certificates, supervision, suspensions
from apps.exchange.views.answers import report_answer
from apps.participants.access import caller, viewer
from apps.participants.models import Role, User


def _require_operator(request: HttpRequest) -> User:
    return viewer(request, Role.OPERATOR)


def _run_page(
    request: HttpRequest,
    form: django_forms.Form,
    action: Callable[[Data], object],
    verb: str,
    subject: object,
    **more: Any,
) -> HttpResponse:
    """Runs a form that does `verb` to `subject`, and by default goes back to the console."""
    more.setdefault("back", reverse("supervision"))
    more.setdefault("submit", verb)
    return act(request, form, action, title=f"{verb} · {subject}", **more)


def _suspend(request: HttpRequest, subject: object, intro: str, **target: Any) -> HttpResponse:
    def suspend(data: Data) -> None:
        suspensions.suspend(by=caller(request), **target, **data)

    return _run_page(request, ReasonForm(posted(request)), suspend, _("Suspend"), subject, intro=intro)


def suspend_instrument(request: HttpRequest, listing_id: int) -> HttpResponse:
    security = market.listing(_require_operator(request), listing_id).security
    intro = _("It is suspended on every venue. Orders stay in the book, and may be cancelled.")
    return _suspend(request, security, intro, scope=Scope.INSTRUMENT, security=security)


def suspend_session(request: HttpRequest, venue_id: int) -> HttpResponse:
    venue = market.venue(_require_operator(request), venue_id)
    intro = _("The whole session is suspended. Orders stay in the book, and may be cancelled.")
    return _suspend(request, venue, intro, scope=Scope.SESSION, venue=venue)


def suspend_member(request: HttpRequest, venue_id: int, organisation_id: int) -> HttpResponse:
    member = queries.membership(_require_operator(request), venue_id, organisation_id)
    intro = _("All its orders on this venue are cancelled, and it may enter no more.")
    return _suspend(request, member, intro, scope=Scope.MEMBER, venue=member.venue, organisation=member.organisation)


@require_POST
def lift(request: HttpRequest, suspension_id: int) -> HttpResponse:
    row = queries.suspension(_require_operator(request), suspension_id)
    return press(request, lambda _key: suspensions.lift(by=caller(request), suspension=row), reverse("supervision"))


def call_auction(request: HttpRequest, listing_id: int) -> HttpResponse:
    listing = market.listing(_require_operator(request), listing_id)

    def call(data: Data) -> HttpResponse | None:
        if starts_at := data.pop("starts_at"):
            calls.announce_auction(by=caller(request), listing=listing, starts_at=starts_at, **data)
            return None
        sent = calls.call_auction(by=caller(request), listing=listing, **data)
        return report_answer(request, sent, reverse("supervision"))

    intro = _("Every member is told now of its start, its length and its base price.")
    form = forms.CallForm(posted(request), is_trading=market.Board.of(listing).is_trading)
    return _run_page(request, form, call, _("Call an auction"), listing, intro=intro)


def call_off(request: HttpRequest, call_id: int) -> HttpResponse:
    call = timetable.call(_require_operator(request), call_id)
    return _run_page(
        request,
        ReasonForm(posted(request)),
        lambda data: calls.withdraw_call(by=caller(request), call=call, **data),
        _("Call it off"),
        f"{call.listing} · {moment(call.starts_at)}",
    )


def _clear(request: HttpRequest, target: Venue | Listing, verb: str) -> HttpResponse:
    def clear(data: Data) -> HttpResponse:
        sent = supervision.clear_books(by=caller(request), target=target, **data)
        return report_answer(request, sent, reverse("supervision"))

    intro = _("Every member's orders are cancelled, even those with a counterpart assigned. Members are told why.")
    return _run_page(request, ReasonForm(posted(request)), clear, verb, target, intro=intro, warning=intro, review=True)


def clear_book(request: HttpRequest, listing_id: int) -> HttpResponse:
    return _clear(request, market.listing(_require_operator(request), listing_id), _("Clear the book"))


def clear_books(request: HttpRequest, venue_id: int) -> HttpResponse:
    return _clear(request, market.venue(_require_operator(request), venue_id), _("Clear every book"))


def void_auction(request: HttpRequest, listing_id: int) -> HttpResponse:
    listing = market.listing(_require_operator(request), listing_id)

    def void(data: Data) -> HttpResponse:
        sent = calls.void_auction(by=caller(request), listing=listing, **data)
        return report_answer(request, sent, reverse("supervision"))

    intro = _("Nothing trades, and the orders stay. If they cross, the instrument is suspended.")
    return _run_page(request, ReasonForm(posted(request)), void, _("Declare it void"), listing, intro=intro)


@edits_in_turn("venue_id")
def hours(request: HttpRequest, venue_id: int) -> HttpResponse:
    user = _require_operator(request)
    today = clock.today()
    venue = market.venue(user, venue_id)
    standing = queries.hours_ahead(user, today).filter(venue=venue)
    # A form that is sent twice would find its own hours, and take them for someone else's.
    is_retry = find_first_answer(user, request.POST.get("key", "")) is not None
    form = forms.HoursForm(posted(request), standing=standing, initial={"day": today}, is_new=is_retry)
    return _run_page(
        request,
        form,
        lambda data: supervision.set_hours(by=caller(request), venue=venue, **data),
        _("Special hours"),
        venue,
        intro=_("To defer the opening, give a later one. A time left empty is the usual one. Times are Mexico City's."),
        about=[(_("Special hours"), form.standing)] if form.standing else [],
        submit=_("Save"),
    )


def _edit_limits(request: HttpRequest, target: Venue | Listing, inherited: Limits) -> HttpResponse:
    announced = timetable.find_limit_change(target)
    starts_on = announced.starts_on if announced else bank_calendar().shift(clock.today(), 1)
    form = forms.LimitsForm(posted(request), inherited=inherited, own=(announced or target).limits, starts_on=starts_on)

    def save(data: Data) -> None:
        first_day = data.pop("starts_on")
        supervision.set_limits(by=caller(request), target=target, starts_on=first_day, given=data)

    return _run_page(
        request,
        form,
        save,
        _("Filters and limits"),
        target,
        intro=_("One left empty takes the value shown, and 0 turns it off. Members are told."),
        submit=_("Save"),
    )


@edits_in_turn("venue_id")
def venue_limits(request: HttpRequest, venue_id: int) -> HttpResponse:
    return _edit_limits(request, market.venue(_require_operator(request), venue_id), Limits())


@edits_in_turn("listing_id")
def listing_limits(request: HttpRequest, listing_id: int) -> HttpResponse:
    listing = market.listing(_require_operator(request), listing_id)
    return _edit_limits(request, listing, Limits.of(listing.venue.limits))


@edits_in_turn("venue_id")
def pace(request: HttpRequest, venue_id: int, organisation_id: int) -> HttpResponse:
    member = queries.membership(_require_operator(request), venue_id, organisation_id)
    return _run_page(
        request,
        forms.PaceForm(posted(request), initial={"messages_per_second": member.messages_per_second}),
        lambda data: supervision.set_pace(by=caller(request), member=member, **data),
        _("Message limit"),
        member,
        submit=_("Save"),
    )


def _purge(
    request: HttpRequest, member: Membership, order: VenueOrder | None, verb: str, subject: object
) -> HttpResponse:
    def cancel(data: Data) -> HttpResponse:
        sent = supervision.cancel_orders(by=caller(request), member=member, order=order, **data)
        return report_answer(request, sent, back)

    back = reverse("member-orders", args=[member.venue_id, member.organisation_id])
    intro = _("Even an order with a counterpart assigned is cancelled. The member is told why.")
    return _run_page(request, ReasonForm(posted(request)), cancel, verb, subject, intro=intro, back=back)


def purge_all(request: HttpRequest, venue_id: int, organisation_id: int) -> HttpResponse:
    member = queries.membership(_require_operator(request), venue_id, organisation_id)
    return _purge(request, member, None, _("Cancel all its orders"), member)


def purge_one(request: HttpRequest, venue_id: int, organisation_id: int, order_id: int) -> HttpResponse:
    member = queries.membership(_require_operator(request), venue_id, organisation_id)
    order = get_object_or_404(queries.orders_of(member), id=order_id)
    return _purge(request, member, order, _("Cancel the order"), f"{order.id} · {order.listing}")


def certify(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.OPERATOR, Role.TRADER)
    today = clock.today()
    initial = {"listing": request.GET.get("listing"), "first": today.replace(day=1), "last": today}
    form = forms.CertificateForm(posted(request), initial=initial)
    offering(form, "listing", market.listings(user))
    hint_if_empty(form, listing=_("No instrument is listed yet."))
    if user.role == Role.TRADER:
        del form.fields["requester"]
    title = _("Issue a certificate")
    return act(
        request,
        form,
        lambda data: certificates.issue_certificate(by=user, **data),
        title=title,
        submit=title,
        back=reverse("certificates"),
    )
