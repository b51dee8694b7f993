"""Following instructions: the log, and each one's story."""

from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.allocations.queries import fills
from apps.core import clock, downloads
from apps.core.acting import Data
from apps.core.pages import Rows
from apps.notifications import live
from apps.orders import charts, documents, topics, wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Order, Route
from apps.orders.queries import algorithms, blotter, clients
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions, seen
from apps.participants.models import Role, User

MOST_SHOWN = 200


def stream(request: HttpRequest) -> HttpResponse:
    if (user := insider(request)).role != Role.CLIENT:
        return live.stream(topics.brokerage(user.organisation_id))
    own = clients.contracts(user).values_list("id", flat=True)[:100]
    return live.stream(topics.contract(0), *map(topics.contract, own))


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
    downloads.require(extension)
    return downloads.respond(documents.log(user, queries.search(user, **wanted), extension))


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


def story(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, now = insider(request), clock.now()
    asked = queries.instruction(user, instruction_id)
    if asked.amends_id:
        return redirect("instruction", asked.amends_id)
    context: Data = {"now": now, "instruction": asked, "title": wording.summary(asked), "facts": wording.facts(asked)}
    context["chain"] = queries.chain(asked)
    context["classification"] = wording.classification(asked)
    if order := asked.made:
        events = queries.events(user, order).order_by("-id")
        score = algorithms.score(order, now) if order.route == Route.DESK else None
        context |= {
            "order": order,
            "title": wording.standing(order),
            "facts": [*wording.facts(order), *wording.guidance(asked.guided), *wording.describe_rates(order)],
            "why": wording.reason(order.ending),
            "events": [(event, wording.told(event)) for event in reversed(events[:MOST_SHOWN])],
            "is_cut": events[MOST_SHOWN:].exists(),
            "fills": fills.of_order(user, order)[:MOST_SHOWN],
            "slices": queries.open_slices(order),
            "score": score,
            "chart": score and charts.progress(order, score, now),
            "awaiting_split": wording.describe_what_awaits_split(order),
            "parts": queries.parts(user, order),
            "directed_by": queries.directors_of_split(order),
        }
        context |= _list_actions(user, order) | _describe_algorithm(order)
    return render(request, "orders/instruction.html", context)


def routing(request: HttpRequest, instruction_id: int) -> HttpResponse:
    order = queries.order(user := insider(request), instruction_id)
    page = Rows.of(request, queries.legs(user, order), by="pk", size=40)
    decisions = []
    for decision, same in groupby(page, key=lambda leg: leg.decision):
        legs = list(same)[::-1]
        decisions.append((decision, legs, wording.explain_going_whole(legs[0], legs[0].value)))
    context = {"order": order, "title": wording.standing(order), "decisions": decisions[::-1], "page": page}
    return render(request, "orders/routing.html", context)
