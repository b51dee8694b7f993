"""Writing, linking, previewing and publishing a convocatoria."""

from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.convocatorias import forms, wording
from apps.convocatorias.models import Auction, Programme, State
from apps.convocatorias.queries import auctions, isins, lines, programmes, reopenings
from apps.convocatorias.queries import terms as terms_queries
from apps.convocatorias.rules.schedule import earliest_issue_date
from apps.convocatorias.rules.terms import CONVENTIONS
from apps.convocatorias.services import drafts, publication
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.acting import act, press, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import hint_if_empty, new_key, offering, posted
from apps.core.pages import later
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.core.repeats import create_once_by_form
from apps.notes.forms import PRESETS, Preset
from apps.notes.rating_forms import RATING_FIELDS
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.terms import LONGEST_SHORT_TERM
from apps.participants.access import caller, viewer
from apps.participants.models import PARTIES, User

REOPENING = "reopening"
_Form = forms.DraftForm | forms.ReopeningForm


def _suggest_terms(user: User, preset: str) -> dict[str, Any]:
    """Returns the last convocatoria's terms, or a preset's, on the first dates that the notice rule allows.

    Whatever follows from the size, the dates or the term starts blank, as the last note's would not fit this one.
    """
    last = auctions.last_real(user)
    initial = forms.DraftForm.initial_from(last) if last else {}
    stale = ["opens_at", "closes_at", "maximum", "settlement_date", "coupon_days", "pricing", "isin", *CONVENTIONS]
    stale += ["wanted_ticker", "wanted_issue_number"]
    if preset == REOPENING or _changes_scale(last, preset):
        stale += ["ratings", *RATING_FIELDS]
    if preset:
        stale += ["indicative_rate", "security_type", "price_decimals"]
        if initial.pop("amount_unit", "MXN") != "MXN":
            stale.append("target")
    for name in stale:
        initial.pop(name, None)
    if preset in PRESETS:
        initial |= _apply_preset(user, PRESETS[preset], initial.get("programme"))
    elif preset == REOPENING:
        initial["price_decimals"] = PRICE_PLACES
        initial |= _suggest_ratings_to_reopen(user)
    calendar = bank_calendar()
    issue_date = earliest_issue_date(clock.now(), calendar)
    return initial | {"auction_date": calendar.shift(issue_date, -1), "issue_date": issue_date}


def _changes_scale(last: Auction | None, preset: str) -> bool:
    """Short- and long-term notes are rated on different scales."""
    if last is None or preset not in PRESETS:
        return False
    return last.is_long_term != (PRESETS[preset].terms["days"] > LONGEST_SHORT_TERM)


def _suggest_ratings_to_reopen(user: User) -> dict[str, Any]:
    """Returns those that the note which the form offers first was last sold with."""
    note = reopenings.list_notes(programmes.programmes(user).values_list("issuer_id", flat=True)).first()
    last = reopenings.find_last_issue(note) if note else None
    return forms.read_ratings_of(last) if last else {}


def _apply_preset(user: User, preset: Preset, last: Programme | None) -> dict[str, Any]:
    """Returns a preset's terms, under a programme that allows them if there is one."""
    terms = dict(preset.terms)
    is_long_term = terms["days"] > LONGEST_SHORT_TERM
    if is_long_term:
        terms["price_decimals"] = PRICE_PLACES
    fitting = [one for one in programmes.programmes(user) if one.allows(is_long_term=is_long_term)]
    if fitting and last not in fitting:
        terms["programme"] = fitting[-1]
    return terms


@edits_in_turn("auction_id")
def edit(request: HttpRequest, auction_id: int | None = None) -> HttpResponse:
    user = viewer(request, *PARTIES)
    auction = None if auction_id is None else auctions.auction(user, auction_id)
    if auction and auction.state != State.DRAFT:
        messages.error(request, _("This convocatoria is published, and cannot change."))
        return redirect("terms", auction.id)
    if not programmes.programmes(user).exists():
        messages.error(request, _("A convocatoria needs a programme. Register one first."))
        return redirect("programmes")
    preset = "" if auction else request.GET.get("preset", "")
    form = _make_form(request, auction, preset)
    if response := take_step(request, form, lambda _data: redirect("terms", _save(request, form, auction))):
        return response
    presets = [*((name, one.label) for name, one in PRESETS.items()), (REOPENING, _("Reopening"))]
    context = {"form": form, "draft": auction, "preset": preset, "presets": [] if auction else presets}
    return render(request, "convocatorias/draft.html", context)


def _make_form(request: HttpRequest, auction: Auction | None, preset: str) -> _Form:
    user = caller(request)
    is_reopening = auction.is_reopening if auction else preset == REOPENING
    kind = forms.ReopeningForm if is_reopening else forms.DraftForm
    initial = kind.initial_from(auction) if auction else _suggest_terms(user, preset)
    form = kind(posted(request), initial=initial, is_new=auction is None)
    own = programmes.programmes(user)
    offering(form, "programme", own)
    if is_reopening:
        offering(form, "reopens", reopenings.list_notes(own.values_list("issuer_id", flat=True)))
        hint_if_empty(form, reopens=_("A note can be reopened once it has settled and its result is public."))
    return form


def _save(request: HttpRequest, form: _Form, auction: Auction | None) -> int:
    user = caller(request)

    def save() -> int:
        programme = form.cleaned_data["programme"]
        investors = form.cleaned_data["investors"]
        return drafts.save_draft(
            by=user, programme=programme, terms=form.terms(), investors=investors, auction=auction
        ).id

    if auction:
        return save()
    draft_id = create_once_by_form(request, save)
    if not auctions.auctions(user).filter(id=draft_id).exists():
        raise Refusal("draft_deleted", _("The draft that this form made was deleted. Save again to make a new one."))
    return draft_id


def terms(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.issue(caller(request), auction_id, or_draft=True)
    if auction.state != State.DRAFT:
        return frame.page(
            request,
            auction,
            "convocatorias/terms.html",
            sections=later(wording.sections, auction),
            may_record_isin=isins.may_record(caller(request), auction),
            taking_part=later(wording.taking_part),
            file_by=later(terms_queries.emisnet_reminder, auction, clock.now()),
        )
    group = auctions.group(auction)
    previews = terms_queries.previews(group)
    return frame.page(
        request,
        auction,
        "convocatorias/preview.html",
        previews=[(one, wording.sections(one.draft), lines.lacking(caller(request), one.draft)) for one in previews],
        obstacles=[problem.detail(_) for problem in terms_queries.obstacles(group, now=clock.now())],
        warnings=[warning.detail(_) for warning in terms_queries.list_warnings(group)],
        publish_by=terms_queries.publish_by(group),
        version=terms_queries.version(previews),
        key=new_key(),
    )


@require_POST
def publish(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.auction(user, auction_id, *PARTIES)
    key = request.POST.get("key", "")
    version = request.POST.get("version", "")
    return press(
        request,
        lambda _key: publication.publish(by=user, auction=auction, key=key, version=version),
        reverse("terms", args=[auction.id]),
        done=_("Published. Each participant was sent the terms and its code."),
    )


@require_POST
def delete(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.auction(user, auction_id, *PARTIES)
    return press(
        request,
        lambda _key: drafts.delete_draft(by=user, auction=auction),
        reverse("auctions"),
        done=_("The draft was deleted."),
    )


def _suggest_shared_maximum(auction: Auction) -> Decimal | None:
    """It is in pesos, so a maximum in UDIs is no suggestion."""
    if auction.link:
        return auction.link.maximum
    return auction.maximum if auction.amount_unit == "MXN" else None


@edits_in_turn("auction_id")
def link(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.auction(user, auction_id, *PARTIES)
    back = reverse("terms", args=[auction.id])
    if "remove" in request.POST:
        return press(request, lambda _key: drafts.unlink(by=user, auction=auction), back)
    initial = {"auctions": auctions.group(auction), "maximum": _suggest_shared_maximum(auction)}
    form = forms.LinkForm(posted(request), initial=initial)
    offering(form, "auctions", auctions.linkable(user, auction))
    hint_if_empty(form, auctions=_("This programme has no other draft yet."))
    return act(
        request,
        form,
        lambda data: drafts.link(by=user, drafts=[auction, *data["auctions"]], maximum=data["maximum"]),
        title=_("Linked issues"),
        intro=_("Linked issues share one maximum and one window. Write each as a draft of the same programme first."),
        submit=_("Link"),
        back=back,
        remove=_("Undo the link") if auction.link_id else "",
    )
