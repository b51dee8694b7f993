"""Following instructions: the log, and each one's story."""

from datetime import datetime
from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.allocations.queries import fills
from apps.core import clock, downloads
from apps.core.acting import Data
from apps.core.paging import latest_page_of
from apps.notifications.panels import find_refresh
from apps.orders import charts, documents, wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Order, Route
from apps.orders.queries import algorithms, blotter
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions, seen
from apps.orders.tables.fills import OrderFillTable
from apps.orders.tables.instructions import LegTable, LogTable, PartTable
from apps.participants.models import Role, User

MOST_SHOWN = 200


def _read_search(request: HttpRequest) -> forms.SearchForm:
    """Returns the form, cleaned. The search uses whichever of its fields are valid."""
    form = forms.SearchForm(request.GET)
    form.full_clean()
    return form


def index(request: HttpRequest) -> HttpResponse:
    user = insider(request)
    form = _read_search(request)
    table = LogTable(request, queries.search(user, **form.cleaned_data))
    if request.GET:
        table.when_empty = _("Nothing matches.")
    return render(request, "orders/instructions.html", {"now": clock.now(), "form": form, "log": table})


def export(request: HttpRequest, extension: str) -> HttpResponse:
    user = insider(request)
    downloads.require(extension)
    found = queries.search(user, **_read_search(request).cleaned_data)
    return downloads.respond(documents.log(user, found, extension))


def _list_actions(user: User, order: Order) -> Data:
    """Says which actions the page offers: only those that this user could carry out now."""
    may_change = user.role in GIVERS
    may_work = order.is_at_desk and user.role == Role.TRADER
    has_turn = may_work and blotter.has_turn(order)
    return {
        "may_amend": may_change and not instructions.find_obstacle_to_amending(order),
        "may_cancel": may_change and not instructions.find_obstacle_to_cancelling(order),
        "may_work": may_work,
        "may_slice": has_turn and order.unsent > 0,
        "may_plan": has_turn and order.suits_an_algorithm,
    }


def _describe_algorithm(order: Order) -> Data:
    if not hasattr(order, "strategy"):
        return {}
    return {
        "resume_url": reverse("steer", args=[order.pk], query={"seen": seen.seal_plan(order.strategy)}),
        "plan_terms": wording.describe_plan(order.strategy),
        "plan_reason": wording.reason(algorithms.reason_for_state(order)),
    }


def _describe_order(request: HttpRequest, user: User, order: Order, now: datetime) -> Data:
    events = queries.events(user, order).order_by("-id")
    score = algorithms.score(order, now) if order.route == Route.DESK else None
    return {
        "order": order,
        "facts": [*wording.facts(order), *wording.guidance(order.instruction.guided), *wording.describe_rates(order)],
        "why": wording.reason(order.ending),
        "events": [(event, wording.describe_event(event)) for event in reversed(events[:MOST_SHOWN])],
        "is_cut": events[MOST_SHOWN:].exists(),
        "fills": OrderFillTable(request, fills.of_order(user, order)[:MOST_SHOWN]),
        "slices": queries.open_slices(order),
        "score": score,
        "chart": score and charts.progress(order, score, now),
        "awaiting_split": wording.describe_what_awaits_split(order),
        "parts": PartTable(request, queries.parts(user, order)),
        "directed_by": queries.directors_of_split(order),
        **_list_actions(user, order),
        **_describe_algorithm(order),
    }


def story(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request)
    now = clock.now()
    asked = queries.instruction(user, instruction_id)
    if asked.amends_id:
        return redirect("instruction", asked.amends_id)
    order = asked.made
    context: Data = {"now": now, "title": wording.standing(order) if order else wording.summary(asked)}
    refresh = find_refresh(request)
    if refresh is None or refresh.wants("story"):
        context["instruction"] = asked
        context["chain"] = queries.chain(asked)
        context["classification"] = wording.classification(asked)
        context |= _describe_order(request, user, order, now) if order else {"facts": wording.facts(asked)}
    return render(request, "orders/instruction.html", context)


def routing(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request)
    order = queries.order(user, instruction_id)
    page = latest_page_of(request, queries.legs(user, order), 40, by="pk")
    decisions = []
    for decision, its_legs in groupby(reversed(page), key=lambda leg: leg.decision):
        legs = list(its_legs)
        decisions.append((decision, LegTable(request, legs), wording.explain_going_whole(legs[0], legs[0].value)))
    context = {"order": order, "title": wording.standing(order), "decisions": decisions, "page": page}
    return render(request, "orders/routing.html", context)
