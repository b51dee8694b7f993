"""Crosses and blocks."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.acting import Data, Facts, act, press
from apps.core.calendar import day_of
from apps.core.forms import hint_if_empty, offering, posted
from apps.core.money import pesos
from apps.core.pages import page_of
from apps.core.templatetags.figures import rate
from apps.exchange.forms import specials as forms
from apps.exchange.models import Kind, Listing, SpecialKind
from apps.exchange.queries import market
from apps.exchange.queries import specials as queries
from apps.exchange.queries.specials import BLOCKS, CROSSES
from apps.exchange.services import specials
from apps.exchange.views.answers import wait_for
from apps.participants.access import caller, viewer
from apps.participants.models import Role


def _index(request: HttpRequest, kinds: tuple[str, ...], title: str) -> HttpResponse:
    user, now = caller(request), clock.now()
    page = page_of(request, queries.specials(user, kinds))
    rows = [
        (row, queries.state(row, day_of(now)), queries.why_rejected(row), queries.may_accept(user, row)) for row in page
    ]
    context = {"now": now, "page": page, "rows": rows, "title": title, "are_blocks": kinds == BLOCKS}
    return render(request, "exchange/specials.html", context)


def crosses(request: HttpRequest) -> HttpResponse:
    return _index(request, CROSSES, _("Crosses"))


def blocks(request: HttpRequest) -> HttpResponse:
    return _index(request, BLOCKS, _("Blocks"))


def _worth(listing: Listing, qty: int, price: Decimal) -> Facts:
    return [(_("Last price"), rate(market.Board.of(listing).last)), (_("Value"), pesos(qty * price))]


def _listings(request: HttpRequest) -> QuerySet[Listing]:
    return market.listed(viewer(request, Role.TRADER))


def _new(
    request: HttpRequest, form: django_forms.Form, kind: SpecialKind, file: Callable[[Data], int], **more: Any
) -> HttpResponse:
    def send(data: Data) -> None:
        wait_for(request, queries.command_of(caller(request), file(data)))

    hint_if_empty(form, listing=_("No instrument that takes this kind of trade is listed on a venue of yours."))
    form.initial["listing"] = request.GET.get("listing")
    more.setdefault("review", lambda data: _worth(data["listing"], data["qty"], data["price"]))
    back = reverse("blocks" if kind == SpecialKind.BLOCK else "crosses")
    return act(request, form, send, title=str(kind.label), submit=_("Send"), back=back, **more)


def new_cross(request: HttpRequest) -> HttpResponse:
    form = forms.CrossForm(posted(request), _listings(request))
    intro = _(
        "You are both buyer and seller. Better-priced orders in the book are satisfied first, and you cross the rest."
    )
    return _new(request, form, SpecialKind.CROSS, lambda data: specials.cross(by=caller(request), **data), intro=intro)


def new_registration(request: HttpRequest) -> HttpResponse:
    form, kind = forms.RegistrationForm(posted(request), _listings(request)), SpecialKind.REGISTRATION
    intro = _("No other member takes part. It prints once the operator has checked the authorisation.")
    return _new(request, form, kind, lambda data: specials.registration(by=caller(request), **data), intro=intro)


def new_exception(request: HttpRequest) -> HttpResponse:
    form, today = forms.ExceptionForm(posted(request), _listings(request).filter(kind=Kind.TRACKER)), clock.today()

    def review(data: Data) -> Facts:
        terms = form.terms(today)
        price = specials.average_price(terms["listing"], terms["average"], terms["starts"], terms["ends"])
        return [(_("Price"), rate(price)), *_worth(data["listing"], data["qty"], price)]

    def file(data: Data) -> int:
        return specials.exception(by=caller(request), **form.terms(today))

    intro = _("For index certificates only, outside the book, at the average price of a period of today.")
    return _new(request, form, SpecialKind.EXCEPTION, file, intro=intro, review=review)


def new_block(request: HttpRequest) -> HttpResponse:
    form = forms.BlockForm(posted(request), _listings(request))
    offering(form, "counterpart", market.fellow_members(caller(request)))
    intro = _("A large trade outside the book, near the last price. A counterparty must accept it today.")
    return _new(request, form, SpecialKind.BLOCK, lambda data: specials.block(by=caller(request), **data), intro=intro)


def _answer(request: HttpRequest, special_id: int, kinds: tuple[str, ...], back: str) -> HttpResponse:
    user, is_accepted = caller(request), request.POST.get("do") == "accept"
    row = queries.special(user, special_id, kinds)

    def answer(key: str) -> None:
        specials.answer(by=user, special=row, is_accepted=is_accepted, key=key)
        wait_for(request, queries.command_of(user, row.id))

    return press(request, answer, reverse(back))


@require_POST
def answer_cross(request: HttpRequest, cross_id: int) -> HttpResponse:
    return _answer(request, cross_id, CROSSES, "crosses")


@require_POST
def answer_block(request: HttpRequest, block_id: int) -> HttpResponse:
    return _answer(request, block_id, BLOCKS, "blocks")
