"""Giving, amending and cancelling instructions."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, act
from apps.core.calendar import day_of
from apps.core.figures import deadline, rate, whole
from apps.core.forms import posted, showing_refusals
from apps.core.money import pesos, scaled
from apps.core.pages import form_page
from apps.core.refusals import Refusal
from apps.exchange.forms.ticket import layout
from apps.orders import wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Order
from apps.orders.queries import clients, positions, prices
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions
from apps.orders.views import resends


def _describe_review(order: Order, commits: int, *, is_spoken: bool, guidance: Data | None = None) -> Data:
    """Returns what the review of a new or an amended order shows."""
    facts = [*wording.facts(order), *wording.guidance(guidance or {}), (_("Expires"), deadline(order.expires_at))]
    if order.own_limit is None:
        facts.append((_("Worst price"), rate(order.bound)))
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


def instruct(request: HttpRequest, contract_id: int) -> HttpResponse:
    user, now, step = insider(request, *GIVERS), clock.now(), request.POST.get("step", "review")
    contract, review = clients.to_instruct(user, contract_id), None
    if request.method == "GET" and not contract.is_valid_on(day_of(now)):
        messages.error(request, _("The contract is not in force today."))
        return redirect("contract", contract.id)
    initial = {name: request.GET[name] for name in ("symbol", "side") if name in request.GET}
    form = forms.InstructionForm(posted(request), user=user, contract=contract, now=now, initial=initial)
    if step != "edit" and form.is_valid():
        with showing_refusals(form):
            given: Data = {"by": user, "account": contract.number, "terms": form.terms(), "origin": form.origin()}
            if step == "send":
                key = form.cleaned_data["key"]
                form.renew_key()
                return redirect(
                    "instruction", instructions.take_instruction(key=key, quoted=form.quoted_rates(), **given)
                )
            order, commits = instructions.preview_instruction(**given)
            form.keep_review(order)
            review = _describe_review(order, commits, is_spoken=form.is_spoken, guidance=form.terms().guidance)
    held = positions.positions(contract, now)
    context = {
        "now": now,
        "contract": contract,
        "form": form,
        "layout": layout(),
        "review": review,
        "positions": held,
        "quotes": prices.quotes(user, [one.security.id for one in held if one.security]),
    }
    return render(request, "orders/instruct.html", context)


def price_band(request: HttpRequest) -> HttpResponse:
    """The line under the price, as the security is chosen."""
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


def _turn_back(request: HttpRequest, order: Order, obstacle: Refusal) -> HttpResponse:
    messages.error(request, obstacle.detail(_))
    return redirect("instruction", order.pk)


def amend(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, step = insider(request, *GIVERS), request.POST.get("step", "review")
    order = queries.changeable(user, instruction_id)
    first_answer = resends.find_first_answer(request)
    if first_answer and not queries.instruction(user, first_answer).problems:
        return resends.report_done(request, order.pk)
    if request.method == "GET" and (obstacle := instructions.find_obstacle_to_amending(order)):
        return _turn_back(request, order, obstacle)
    form = forms.AmendForm(posted(request), user=user, order=order, now=clock.now())
    if field := form.fields.get("price"):
        field.help_text = wording.band(prices.band(user, order.security.symbol))
    page = _describe_page(order, _("Amend"))
    if form.is_valid() and step != "edit":
        asked: Data = {"changes": form.changes(), "origin": form.origin(), "seen": form.seen_terms()}
        with showing_refusals(form):
            if step == "confirm":
                key, reviewed_qty = resends.make_key(request), form.cleaned_data["reviewed_qty"]
                form.renew_key()
                instructions.amend_order(by=user, order=order, key=key, reviewed_qty=reviewed_qty, **asked)
                return resends.report_done(request, order.pk)
            changed, commits = instructions.preview_amendment(by=user, order=order, **asked)
            form.keep_review(changed)
            review = _describe_review(changed, commits, is_spoken=form.is_spoken)
            return render(request, "orders/change.html", page | {"form": form, "review": review, "is_amendment": True})
    page["submit"] = _("Review")
    return form_page(request, form, is_reviewed=True, **page)


def cancel(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request, *GIVERS)
    order = queries.changeable(user, instruction_id)
    assert order.contract is not None
    if request.method == "GET" and (obstacle := instructions.find_obstacle_to_cancelling(order)):
        return _turn_back(request, order, obstacle)
    form = forms.OriginForm(posted(request), user=user, contract=order.contract)
    page = _describe_page(order, _("Cancel the order"))
    if request.POST.get("step") not in ("edit", "confirm") and form.is_valid() and form.is_spoken:
        review = {"order": order, "said": wording.read_back(order)}
        return render(request, "orders/change.html", page | {"form": form, "review": review})

    def ask_to_cancel(data: Data) -> int:
        return instructions.cancel_order(by=user, order=order, origin=form.origin(), key=data["key"])

    return act(request, form, ask_to_cancel, review="channel" in form.fields, **page)
