"""Following instructions: the log, and each one's story."""

from itertools import groupby

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.allocations.queries import fills
from apps.core import clock, downloads
from apps.core.acting import Data
from apps.core.pages import Rows
from apps.notifications import live
from apps.orders import charts, documents, topics, wording
from apps.orders.forms import instructions as forms
from apps.orders.models import Modality, Route
from apps.orders.queries import algorithms, clients
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.views.capture import amend, cancel, instruct  # noqa: F401 (released here)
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
        is_individual = order.modality == Modality.INDIVIDUAL
        context |= {
            "order": order,
            "title": wording.standing(order),
            "facts": [*wording.facts(order), *wording.guidance(asked.guided)],
            "why": wording.reason(order.ending),
            "events": [(event, wording.told(event)) for event in reversed(events[:MOST_SHOWN])],
            "is_cut": events[MOST_SHOWN:].exists(),
            "fills": fills.of_order(user, order)[:MOST_SHOWN],
            "slices": queries.open_slices(order),
            "score": score,
            "chart": score and charts.progress(order, score, now),
            "may_change": order.is_open and is_individual and user.role in GIVERS,
            "may_work": order.is_at_desk and user.role == Role.TRADER,
        }
    return render(request, "orders/instruction.html", context)


def routing(request: HttpRequest, instruction_id: int) -> HttpResponse:
    order = queries.order(user := insider(request), instruction_id)
    page = Rows.of(request, queries.legs(user, order), by="pk", size=40)
    decisions = [(decision, list(legs)[::-1]) for decision, legs in groupby(page, key=lambda leg: leg.decision)]
    context = {"order": order, "title": wording.standing(order), "decisions": decisions[::-1], "page": page}
    return render(request, "orders/routing.html", context)
