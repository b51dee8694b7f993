"""Giving, amending and cancelling instructions."""

import copy
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, act
from apps.core.forms import posted, showing_refusals
from apps.core.money import pesos, scaled
from apps.core.templatetags.figures import deadline, rate, whole
from apps.exchange.forms.ticket import layout
from apps.orders import wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Order
from apps.orders.queries import clients, positions, prices
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions


def _review(order: Order, commits: int, form: forms.InstructionForm) -> Data:
    terms = [*wording.facts(order), *wording.guidance(form.terms().guidance or {})]
    facts = [(_("Expires"), deadline(order.expires_at))]
    if order.own_limit is None:
        facts.append((_("Worst price"), rate(order.bound)))
    if order.sign > 0:
        facts.append((_("Most it can cost, with commission and IVA"), pesos(scaled(commits, 2))))
    said = form.is_spoken and wording.read_back(order)
    return {"order": order, "title": wording.standing(order), "said": said, "facts": [*terms, *facts]}


def instruct(request: HttpRequest, contract_id: int) -> HttpResponse:
    user, now, step = insider(request, *GIVERS), clock.now(), request.POST.get("step", "review")
    contract, review = clients.to_instruct(user, contract_id), None
    initial = {name: request.GET[name] for name in ("symbol", "side") if name in request.GET}
    form = forms.InstructionForm(posted(request), user=user, contract=contract, now=now, initial=initial)
    if step != "edit" and form.is_valid():
        with showing_refusals(form):
            given: Data = {"by": user, "account": contract.number, "terms": form.terms(), "origin": form.origin()}
            if step == "send":
                key = form.cleaned_data["key"]
                form.renew_key()
                return redirect("instruction", instructions.give(key=key, **given))
            review = _review(*instructions.preview(**given), form)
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


def _change(
    request: HttpRequest, order: Order, form: forms.OriginForm, verb: str, do: Callable[[Data], int]
) -> HttpResponse:
    title, is_amendment = f"{verb} · {_('Folio')} {order.instruction.folio}", isinstance(form, forms.AmendForm)
    traded = _("%(qty)s have traded.") % {"qty": whole(order.executed)} if order.executed else ""
    if request.POST.get("step") not in ("edit", "confirm") and form.is_valid() and form.is_spoken:
        wanted = copy.copy(order)
        for name, value in form.changes().items() if isinstance(form, forms.AmendForm) else ():
            setattr(wanted, name, value)
        wanted.amount = wanted.amount if wanted.qty == order.qty else None
        context = {"order": wanted, "contract": order.contract, "is_amendment": is_amendment, "traded": traded}
        context |= {"said": wording.read_back(wanted), "facts": wording.facts(wanted)}
        return render(request, "orders/change.html", context | {"form": form, "title": title, "submit": verb})
    about = [(_("Order"), wording.standing(order)), (_("Price"), wording.price_of(order))]
    page: Data = {"intro": str(order.contract), "about": [*about, (_("Filled quantity"), whole(order.executed))]}
    back, review = reverse("instruction", args=[order.pk]), is_amendment or "channel" in form.fields
    return act(request, form, do, title=title, submit=verb, back=back, review=review, **page)


def amend(request: HttpRequest, instruction_id: int) -> HttpResponse:
    order = queries.changeable(user := insider(request, *GIVERS), instruction_id)
    form = forms.AmendForm(posted(request), user=user, order=order, now=clock.now())
    if field := form.fields.get("price"):
        field.help_text = wording.band(prices.band(user, order.security.symbol))

    def do(data: Data) -> int:
        return instructions.amend(by=user, order=order, changes=form.changes(), origin=form.origin(), key=data["key"])

    return _change(request, order, form, _("Amend"), do)


def cancel(request: HttpRequest, instruction_id: int) -> HttpResponse:
    order = queries.changeable(user := insider(request, *GIVERS), instruction_id)
    assert order.contract is not None
    form = forms.OriginForm(posted(request), user=user, contract=order.contract)

    def do(data: Data) -> int:
        return instructions.cancel(by=user, order=order, origin=form.origin(), key=data["key"])

    return _change(request, order, form, _("Cancel the order"), do)
