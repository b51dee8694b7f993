"""Giving, amending and cancelling instructions."""

from datetime import datetime

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, Facts, act, take_step
from apps.core.calendar import day_of
from apps.core.figures import deadline, rate, whole
from apps.core.forms import posted
from apps.core.money import pesos, scaled
from apps.core.pages import later
from apps.core.queries import bank_calendar
from apps.core.turning_back import turn_back
from apps.custody.queries import notes
from apps.exchange.forms.ticket import layout
from apps.exchange.wording import cash_facts
from apps.notifications.panels import find_refresh
from apps.orders import wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Contract, Order
from apps.orders.queries import clients, positions, prices
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions
from apps.orders.tables.contracts import QuoteTable
from apps.orders.views import resends
from apps.participants.models import User


def _describe_review(order: Order, commits: int, *, is_spoken: bool, guidance: Data | None = None) -> Data:
    """Returns what the review of a new or an amended order shows."""
    facts = [*wording.facts(order), *wording.guidance(guidance or {}), (_("Expires"), deadline(order.expires_at))]
    if order.own_limit is None:
        facts.append((_("Worst price"), rate(order.bound)))
    if pricing := notes.pricing(order.security_id, clock.today(), bank_calendar()):
        facts += cash_facts(pricing, order.bound, order.qty - order.executed)
    facts += wording.describe_rates(order)
    if order.sign > 0:
        label = _("Most it can cost, with commission and IVA")
        if order.executed:
            label = _("Most the rest can cost, with commission and IVA")
        facts.append((label, pesos(scaled(commits, 2))))
    return {
        "order": order,
        "title": wording.standing(order),
        "said": is_spoken and wording.read_back(order),
        "facts": facts,
        "goes_whole": order.tif == "fok" and order.venue_id is None,
    }


def _describe_means(request: HttpRequest, user: User, contract: Contract, now: datetime) -> Data:
    """Returns what the panel beside the ticket shows. It is read only if it is drawn."""
    held = later(positions.positions, contract, now)

    def list_quotes() -> QuoteTable:
        return QuoteTable(request, prices.quotes(user, [one.security.id for one in held() if one.security]))

    return {"now": now, "contract": contract, "positions": held, "quotes": list_quotes}


def instruct(request: HttpRequest, contract_id: int) -> HttpResponse:
    user = insider(request, *GIVERS)
    now = clock.now()
    contract = clients.to_instruct(user, contract_id)
    if request.method == "GET" and not contract.is_valid_on(day_of(now)):
        messages.error(request, _("The contract is not in force today."))
        return redirect("contract", contract.id)
    means = _describe_means(request, user, contract, now)
    if request.method == "GET" and find_refresh(request):
        return render(request, "orders/instruct.html", means)
    initial = {name: request.GET[name] for name in ("symbol", "side") if name in request.GET}
    form = forms.InstructionForm(posted(request), user=user, contract=contract, now=now, initial=initial)

    def draw(review: Data | None = None) -> HttpResponse:
        return render(request, "orders/instruct.html", means | {"form": form, "layout": layout(), "review": review})

    def show_review(_data: Data) -> HttpResponse:
        terms = form.terms()
        order, commits = instructions.preview_instruction(
            by=user, account=contract.number, terms=terms, origin=form.origin()
        )
        form.keep_review(order)
        return draw(_describe_review(order, commits, is_spoken=form.is_spoken, guidance=terms.guidance))

    def send(data: Data) -> HttpResponse:
        instruction_id = instructions.take_instruction(
            by=user,
            account=contract.number,
            terms=form.terms(),
            origin=form.origin(),
            quoted=form.quoted_rates(),
            key=data["key"],
        )
        return redirect("instruction", instruction_id)

    return take_step(request, form, send, review=show_review) or draw()


def price_band(request: HttpRequest) -> HttpResponse:
    """Gives the line under the price, as the security is chosen."""
    found = prices.band(insider(request, *GIVERS), request.GET.get("symbol", ""))
    return HttpResponse(wording.band(found), content_type="text/plain; charset=utf-8")


def _describe_page(order: Order, verb: str) -> Data:
    """Returns what the pages that amend and cancel an order both show."""
    return {
        "title": f"{verb} · {_('Folio')} {order.instruction.folio}",
        "submit": verb,
        "back": reverse("instruction", args=[order.pk]),
        "intro": ". ".join(filter(None, [str(order.contract), wording.describe_what_awaits_split(order)])),
        "contract": order.contract,
        "traded": _("%(qty)s have traded.") % {"qty": whole(order.traded)} if order.traded else "",
        "about": [
            (_("Order"), wording.standing(order)),
            (_("Price"), wording.price_of(order)),
            (_("Filled quantity"), whole(order.traded)),
        ],
    }


def amend(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request, *GIVERS)
    order = queries.changeable(user, instruction_id)
    first_answer = resends.find_first_answer(request)
    if first_answer and not queries.instruction(user, first_answer).problems:
        return resends.report_done(request, order.pk)
    page = _describe_page(order, _("Amend"))
    if request.method == "GET" and (obstacle := instructions.find_obstacle_to_amending(order)):
        return turn_back(request, obstacle, page["back"])
    form = forms.AmendForm(posted(request), user=user, order=order, now=clock.now())
    if field := form.fields.get("price"):
        field.help_text = wording.band(prices.band(user, order.security.symbol))

    def show_review(_data: Data) -> HttpResponse:
        changed, commits = instructions.preview_amendment(
            by=user, order=order, changes=form.changes(), origin=form.origin(), seen=form.seen_terms()
        )
        form.keep_review(changed)
        review = _describe_review(changed, commits, is_spoken=form.is_spoken)
        return render(request, "orders/change.html", page | {"form": form, "review": review, "is_amendment": True})

    def send(data: Data) -> None:
        instructions.amend_order(
            by=user,
            order=order,
            changes=form.changes(),
            origin=form.origin(),
            seen=form.seen_terms(),
            reviewed_qty=data["reviewed_qty"],
            key=resends.make_key(request),
        )

    return act(request, form, send, review=show_review, **page)


def cancel(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request, *GIVERS)
    order = queries.changeable(user, instruction_id)
    assert order.contract is not None
    page = _describe_page(order, _("Cancel the order"))
    if request.method == "GET" and (obstacle := instructions.find_obstacle_to_cancelling(order)):
        return turn_back(request, obstacle, page["back"])
    form = forms.OriginForm(posted(request), user=user, contract=order.contract)

    def read_back_if_spoken(_data: Data) -> Facts | HttpResponse:
        if not form.is_spoken:
            return []
        review = {"order": order, "said": wording.read_back(order)}
        return render(request, "orders/change.html", page | {"form": form, "review": review})

    def ask_to_cancel(data: Data) -> int:
        return instructions.cancel_order(by=user, order=order, origin=form.origin(), key=data["key"])

    is_for_a_client = "channel" in form.fields
    return act(request, form, ask_to_cancel, review=read_back_if_spoken if is_for_a_client else False, **page)
