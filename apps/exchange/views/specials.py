"""Crosses and blocks."""

from collections.abc import Callable
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act, press
from apps.core.calendar import day_of
from apps.core.figures import rate, whole
from apps.core.forms import hint_if_empty, offering, posted
from apps.core.refusals import Conflict
from apps.exchange import documents, wording
from apps.exchange.engine.crosses import PHASES
from apps.exchange.engine.reasons import REFUSALS
from apps.exchange.forms import specials as forms
from apps.exchange.models import Kind, Listing, SpecialKind, SpecialOutcome
from apps.exchange.queries import market
from apps.exchange.queries import specials as queries
from apps.exchange.queries.specials import BLOCKS, CROSSES
from apps.exchange.rules.crosses import Result, forecast
from apps.exchange.services import gate, specials
from apps.exchange.tables.specials import BlockTable, CrossTable
from apps.exchange.views.answers import wait_for
from apps.notifications.panels import find_refresh
from apps.participants.access import caller, viewer
from apps.participants.models import Role


def _show_register(request: HttpRequest, kinds: tuple[str, ...], title: str, extension: str) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    found = queries.specials(user, kinds)
    if extension:
        downloads.require(extension)
        return downloads.respond(documents.register(title, queries.list_entries(found, day_of(now)), extension))
    are_blocks = kinds == BLOCKS
    table_class = BlockTable if are_blocks else CrossTable
    tradable = market.tradable(user)
    context = {
        "now": now,
        "title": title,
        "specials": table_class(request, found.select_related("listing__quote")),
        "are_blocks": are_blocks,
        "may_file": find_refresh(request) is None and tradable.exists(),
        "has_trackers": tradable.filter(kind=Kind.TRACKER).exists,
    }
    return render(request, "exchange/specials.html", context)


def crosses(request: HttpRequest, extension: str = "") -> HttpResponse:
    return _show_register(request, CROSSES, _("Crosses"), extension)


def blocks(request: HttpRequest, extension: str = "") -> HttpResponse:
    return _show_register(request, BLOCKS, _("Blocks"), extension)


def _find_listings(request: HttpRequest) -> QuerySet[Listing]:
    return market.listed(viewer(request, Role.TRADER))


def _report_outcome(request: HttpRequest, special_id: int) -> None:
    """Tells the user what came of it. It raises the engine's refusal."""
    user = caller(request)
    command_id = queries.command_of(user, special_id)
    if command_id and not wait_for(request, command_id):
        return
    [entry] = queries.list_entries(queries.specials(user).filter(id=special_id), clock.today())
    text = f"{entry.special.listing} · {entry.special.terms}: {entry.status.label}."
    if entry.outcome in (None, SpecialOutcome.TRADED):
        messages.success(request, text)
    else:
        facts = wording.result_facts(entry.result, entry.outside_price)
        messages.warning(request, " ".join([text, *(f"{label}: {value}." for label, value in facts)]))


def _review_special(request: HttpRequest, kind: SpecialKind, data: Data) -> Facts:
    """Refuses what could not be filed or printed, and returns the cash that it comes to."""
    listing = data["listing"]
    qty = data["qty"]
    price = data["price"]
    specials.check_special(by=caller(request), listing=listing, kind=kind, qty=qty, price=price)
    if kind != SpecialKind.REGISTRATION and not data.get("counterpart"):
        gate.check_phase(listing, PHASES[kind])
    cash = wording.cash_facts(market.pricing(listing, clock.today()), price, qty)
    return [(_("Last price"), rate(market.Board.of(listing).last)), *cash]


def _run_filing_page(
    request: HttpRequest, form: django_forms.Form, kind: SpecialKind, file: Callable[[Data], int], **more: Any
) -> HttpResponse:
    back = reverse("blocks" if kind == SpecialKind.BLOCK else "crosses")

    def send(data: Data) -> HttpResponse:
        _report_outcome(request, file(data))
        return redirect(back)

    hint_if_empty(form, listing=_("No instrument that takes this kind of trade is listed on a venue of yours."))
    form.initial["listing"] = request.GET.get("listing")
    more.setdefault("review", lambda data: _review_special(request, kind, data))
    return act(request, form, send, title=str(kind.label), submit=_("Send"), back=back, **more)


def _forecast(data: Data) -> Result:
    quote = market.Board.of(data["listing"]).quote
    return forecast(data["qty"], data["price"], bids=quote.get("bids", []), asks=quote.get("asks", []))


def _warn_of_better_orders(data: Data) -> str:
    expected = _forecast(data)
    if expected.crossed == data["qty"]:
        return _("No better-priced order is in the book now. One that arrives first is satisfied before you cross.")
    if not expected.crossed:
        return _("Nothing will cross. Better-priced orders take all of one side, and the other side is cancelled.")
    return _(
        "Better-priced orders trade first, so at most %(crossed)s of your %(qty)s titles will cross. "
        "The rest of one side trades with them, and the rest of the other is cancelled. "
        "Hidden volume and later orders can take more."
    ) % {"crossed": whole(expected.crossed), "qty": whole(data["qty"])}


def new_cross(request: HttpRequest) -> HttpResponse:
    form = forms.CrossForm(posted(request), _find_listings(request))

    def review(data: Data) -> Facts:
        facts = list(_review_special(request, SpecialKind.CROSS, data))
        if not market.Board.of(data["listing"]).is_in_range(data["price"]):
            raise Conflict("cross_invalid", REFUSALS["cross_invalid"], attr="price")
        expected = _forecast(data)
        if expected.crossed != data["qty"]:
            facts += wording.result_facts(expected)
        return facts

    def file(_data: Data) -> int:
        return specials.file_cross(by=caller(request), **form.terms())

    intro = _(
        "You are both buyer and seller. Better-priced orders in the book are satisfied first, and you cross the rest."
    )
    warning = _warn_of_better_orders(form.cleaned_data) if form.is_valid() else ""
    return _run_filing_page(request, form, SpecialKind.CROSS, file, intro=intro, review=review, warning=warning)


def new_registration(request: HttpRequest) -> HttpResponse:
    form = forms.RegistrationForm(posted(request), _find_listings(request))

    def file(_data: Data) -> int:
        return specials.file_registration(by=caller(request), **form.terms())

    intro = _("No other member takes part. It prints once the operator has checked the authorisation.")
    warning = ""
    if form.is_valid() and not market.Board.of(form.cleaned_data["listing"]).is_in_range(form.cleaned_data["price"]):
        warning = _("This price is outside the range in which the instrument trades now.")
    return _run_filing_page(request, form, SpecialKind.REGISTRATION, file, intro=intro, warning=warning)


def new_exception(request: HttpRequest) -> HttpResponse:
    form = forms.ExceptionForm(posted(request), _find_listings(request).filter(kind=Kind.TRACKER))
    today = clock.today()

    def review(data: Data) -> Facts:
        terms = form.terms(today)
        price = specials.work_out_average(terms["listing"], terms["average"], terms["starts"], terms["ends"])
        return [(_("Price"), rate(price)), *_review_special(request, SpecialKind.EXCEPTION, data | {"price": price})]

    def file(data: Data) -> int:
        return specials.file_exception(by=caller(request), **form.terms(today))

    intro = _("For index certificates only, outside the book, at the average price of a period of today.")
    return _run_filing_page(request, form, SpecialKind.EXCEPTION, file, intro=intro, review=review)


def new_block(request: HttpRequest) -> HttpResponse:
    form = forms.BlockForm(posted(request), _find_listings(request))
    offering(form, "counterpart", market.fellow_members(caller(request)))

    def file(_data: Data) -> int:
        return specials.file_block(by=caller(request), **form.terms())

    intro = _("A large trade outside the book, near the last price. A counterparty must accept it today.")
    return _run_filing_page(request, form, SpecialKind.BLOCK, file, intro=intro)


def _answer_special(request: HttpRequest, special_id: int, kinds: tuple[str, ...], back: str) -> HttpResponse:
    user = caller(request)
    special = queries.special(user, special_id, kinds)
    is_accepted = request.POST.get("do") == "accept"
    shown = {"seen": request.GET["seen"]} if "seen" in request.GET else {}

    def answer(key: str) -> HttpResponse:
        specials.answer_special(by=user, special=special, is_accepted=is_accepted, key=key, **shown)
        _report_outcome(request, special.id)
        return redirect(back)

    return press(request, answer, back)


@require_POST
def answer_cross(request: HttpRequest, cross_id: int) -> HttpResponse:
    return _answer_special(request, cross_id, CROSSES, "crosses")


@require_POST
def answer_block(request: HttpRequest, block_id: int) -> HttpResponse:
    return _answer_special(request, block_id, BLOCKS, "blocks")
