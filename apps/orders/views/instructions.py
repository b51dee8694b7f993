"""Giving, changing and following instructions."""

from collections.abc import Callable
from itertools import groupby

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.allocations.queries import fills
from apps.core import clock, downloads
from apps.core.acting import Data, act
from apps.core.forms import posted, showing_refusals
from apps.core.money import pesos, scaled
from apps.core.pages import Rows
from apps.core.templatetags.figures import deadline, rate
from apps.core.words import count_in_words
from apps.exchange.forms.ticket import layout
from apps.notifications import live
from apps.orders import charts, documents, topics, wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Channel, Modality, Order, Route
from apps.orders.queries import algorithms, clients
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import insider
from apps.orders.services import instructions
from apps.orders.services.records import GIVERS
from apps.participants.models import Role, User
from apps.routing.queries.markets import Markets

MOST_QUOTES, MOST_SHOWN = 15, 200


def stream(request: HttpRequest) -> HttpResponse:
    if (user := insider(request)).role != Role.CLIENT:
        return live.stream(topics.brokerage(user.organisation_id))
    own = clients.contracts(user).values_list("id", flat=True)[:100]
    return live.stream(topics.contract(0), *map(topics.contract, own))


def _review(order: Order, commits: int, form: forms.InstructionForm) -> dict[str, object]:
    facts = [*wording.facts(order), (_("Expires"), deadline(order.expires_at))]
    if order.own_limit is None:
        facts.append((_("Worst price"), rate(order.bound)))
    if order.sign > 0:
        facts.append((_("Most it can cost, with commission and IVA"), pesos(scaled(commits, 2))))
    is_spoken = form.origin().channel in (Channel.PHONE, Channel.PERSON)
    return {"order": order, "facts": facts, "words": is_spoken and count_in_words(order.qty, get_language() or "es")}


def instruct(request: HttpRequest, contract_id: int) -> HttpResponse:
    user, now, step = insider(request, *GIVERS), clock.now(), request.POST.get("step", "review")
    contract, review = get_object_or_404(clients.instructable(user), id=contract_id), None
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
    markets, shown = Markets(user.organisation_id), list(clients.tradable(user).exclude(kind="cebur")[:MOST_QUOTES])
    markets.load([one.id for one in shown])
    context = {
        "now": now,
        "contract": contract,
        "form": form,
        "layout": layout(),
        "review": review,
        "positions": clients.positions(contract, now),
        "quotes": [(one, markets.of(one.id)) for one in shown if markets.of(one.id)],
    }
    return render(request, "orders/instruct.html", context)


def _found(request: HttpRequest) -> tuple[User, forms.SearchForm, Data]:
    user, form = insider(request), forms.SearchForm(request.GET)
    form.is_valid()
    return user, form, form.cleaned_data


def index(request: HttpRequest) -> HttpResponse:
    user, form, wanted = _found(request)
    page = Rows.of(request, queries.search(user, **wanted), by="folio")
    return render(request, "orders/instructions.html", {"now": clock.now(), "form": form, "page": page})


def export(request: HttpRequest, extension: str) -> HttpResponse:
    user, _form, wanted = _found(request)
    if extension not in ("csv", "xlsx"):
        raise Http404
    return downloads.respond(documents.log(user, queries.search(user, **wanted), extension))


def story(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, now = insider(request), clock.now()
    asked = queries.instruction(user, instruction_id)
    if asked.amends_id:
        return redirect("instruction", asked.amends_id)
    context: Data = {"now": now, "instruction": asked, "title": wording.summary(asked), "facts": wording.facts(asked)}
    context["chain"] = [asked, *asked.changes.select_related("by").order_by("folio")]
    if order := asked.made:
        events = queries.events(user, order).order_by("-id")
        score = algorithms.score(order, now) if order.route == Route.DESK else None
        is_individual = order.modality == Modality.INDIVIDUAL
        context |= {
            "order": order,
            "facts": wording.facts(order),
            "why": wording.reason(order.ending),
            "events": [(event, wording.told(event)) for event in reversed(events[:MOST_SHOWN])],
            "is_cut": events[MOST_SHOWN:].exists(),
            "fills": fills.of_order(user, order)[:MOST_SHOWN],
            "slices": order.slices.filter(is_open=True).order_by("id") if order.route == Route.DESK else (),
            "score": score,
            "chart": score and charts.progress(order, score, now),
            "may_change": order.is_open and is_individual and user.role in GIVERS,
            "may_work": order.is_open and order.route == Route.DESK and user.role == Role.TRADER and not order.group_id,
        }
    return render(request, "orders/instruction.html", context)


def routing(request: HttpRequest, instruction_id: int) -> HttpResponse:
    order = queries.order(insider(request), instruction_id)
    page = Rows.of(request, queries.legs(order), by="pk", size=40)
    decisions = [(decision, list(legs)[::-1]) for decision, legs in groupby(page, key=lambda leg: leg.decision)]
    context = {"order": order, "title": wording.summary(order.instruction), "decisions": decisions[::-1], "page": page}
    return render(request, "orders/routing.html", context)


def _change(
    request: HttpRequest, order: Order, form: forms.OriginForm, verb: str, do: Callable[[Data], int]
) -> HttpResponse:
    title = f"{verb} · {_('Folio')} {order.instruction.folio}"
    intro, back = f"{order.contract} · {wording.summary(order.instruction)}", reverse("instruction", args=[order.pk])
    return act(
        request, form, do, title=title, intro=intro, submit=verb, back=back, review=isinstance(form, forms.AmendForm)
    )


def _changeable(request: HttpRequest, instruction_id: int) -> tuple[User, Order]:
    order = queries.order(user := insider(request, *GIVERS), instruction_id)
    if order.modality != Modality.INDIVIDUAL:
        raise Http404
    return user, order


def amend(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, order = _changeable(request, instruction_id)
    form = forms.AmendForm(posted(request), user=user, order=order, now=clock.now())

    def do(data: Data) -> int:
        return instructions.amend(by=user, order=order, changes=form.changes(), origin=form.origin(), key=data["key"])

    return _change(request, order, form, _("Amend"), do)


def cancel(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, order = _changeable(request, instruction_id)
    assert order.contract is not None
    form = forms.OriginForm(posted(request), user=user, contract=order.contract)

    def do(data: Data) -> int:
        return instructions.cancel(by=user, order=order, origin=form.origin(), key=data["key"])

    return _change(request, order, form, _("Cancel the order"), do)
