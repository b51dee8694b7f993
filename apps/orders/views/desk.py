"""The blotter, and working an order from it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations.queries import groups
from apps.core import clock, downloads, lookups
from apps.core.acting import Data, act, press
from apps.core.calendar import day_of
from apps.core.figures import rate, whole
from apps.core.forms import posted
from apps.core.pages import later
from apps.core.paging import page_of
from apps.core.queries import bank_calendar
from apps.custody.forms import ForwardPeriodForm
from apps.orders import documents, wording
from apps.orders.forms import desk as forms
from apps.orders.models import Order, StrategyState
from apps.orders.queries import blotter, execution, firm
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import FIRM_WIDE, insider
from apps.orders.services import algorithms, desk, seen
from apps.orders.views import resends
from apps.participants.models import Role
from apps.routing.queries.markets import Market, Markets


def index(request: HttpRequest) -> HttpResponse:
    user = insider(request, *FIRM_WIDE)
    brokerage = firm.brokerage(user)
    page = later(lambda: page_of(request, blotter.lines(brokerage), 100))
    context = {
        "now": clock.now(),
        "brokerage": brokerage,
        "page": page,
        "lines": later(lambda: blotter.with_orders(page())),
        "own": later(firm.own_contract, user),
        "to_direct": later(groups.to_direct, user),
    }
    return render(request, "orders/blotter.html", context)


def _describe_page(order: Order, market: Market) -> Data:
    about = [
        (_("Left to send"), whole(order.unsent)),
        (_("Price"), wording.price_of(order)),
        (_("Bid / ask"), f"{rate(market.bid)} / {rate(market.ask)}"),
        (_("Way of working"), order.get_method_display()),
        (_("Visible part"), order.peak and whole(order.peak)),
        *wording.guidance(order.instruction.guided),
    ]
    return {
        "title": f"{_('Folio')} {order.instruction.folio} · {wording.standing(order)}",
        "about": [(label, value) for label, value in about if value],
        "back": reverse("instruction", args=[order.pk]),
    }


def _turn_back(request: HttpRequest, order: Order) -> HttpResponse:
    messages.error(request, _("The order is not waiting at the desk."))
    return redirect("instruction", order.pk)


def work(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request, Role.TRADER)
    order = queries.order(user, instruction_id)
    if request.method == "GET" and not order.is_at_desk:
        return _turn_back(request, order)
    market = Markets(user.organisation_id).of(order.security_id)
    form = forms.SliceForm(posted(request), order=order, market=market)
    if resends.find_first_answer(request):
        return resends.report_done(request, order.pk)
    form.fields["qty"].widget.attrs["autofocus"] = True
    page = _describe_page(order, market)
    if order.tif == "fok" and order.venue_id is None:
        page["warning"] = page["intro"] = _("A fill-or-kill order cannot be split, so it goes whole to one venue.")

    def send(data: Data) -> int:
        terms: Data = data | {"key": resends.make_key(request)}
        return desk.send_slice(by=user, order=order, seen=seen.describe_order(order), **terms)

    return act(request, form, send, submit=_("Send"), review=True, **page)


def algorithm(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user = insider(request, Role.TRADER)
    now = clock.now()
    order = queries.order(user, instruction_id)
    if request.method == "GET" and not order.is_at_desk:
        return _turn_back(request, order)
    market = Markets(user.organisation_id).of(order.security_id)
    opens = market.main.session(now, bank_calendar()).opens if market else now
    form = forms.AlgorithmForm(posted(request), order=order, now=now, session_day=day_of(max(now, opens)))
    if resends.find_first_answer(request):
        return resends.report_done(request, order.pk)

    def start(_data: Data) -> int:
        terms: Data = form.terms() | {"key": resends.make_key(request)}
        return algorithms.start_algorithm(by=user, order=order, seen=seen.describe_plan(form.plan), **terms)

    is_running = form.plan is not None and form.plan.state == StrategyState.RUNNING
    submit = _("Change its plan") if is_running else _("Start the algorithm")
    return act(request, form, start, submit=submit, **_describe_page(order, market))


@require_POST
def steer(request: HttpRequest, instruction_id: int) -> HttpResponse:
    """Runs a button that names an algorithm's new state, or a slice to withdraw.

    Resume carries the plan that its page showed. Pause and Stop must work whatever the plan has become.
    """
    user = insider(request, Role.TRADER)
    do = request.POST.get("do", "")
    order = queries.order(user, instruction_id)

    def pressed(_key: str) -> None:
        if do == StrategyState.RUNNING and "seen" in request.GET and hasattr(order, "strategy"):
            seen.require_plan_as_sealed(order.strategy, request.GET["seen"])
            algorithms.steer_algorithm(by=user, order=order, state=do, seen=seen.describe_plan(order.strategy))
        elif do in StrategyState.values:
            algorithms.steer_algorithm(by=user, order=order, state=do)
        elif slice_id := lookups.number(do):
            desk.withdraw_slice(by=user, order=order, slice_id=slice_id)

    return press(request, pressed, reverse("instruction", args=[order.pk]))


def _read_report(organisation_id: int, form: ForwardPeriodForm) -> execution.Report:
    return execution.report(organisation_id, *execution.period(clock.today(), **form.cleaned_data))


def best_execution(request: HttpRequest) -> HttpResponse:
    user = insider(request, *FIRM_WIDE)
    form = ForwardPeriodForm(request.GET)
    if not form.is_valid():
        return render(request, "orders/best_execution.html", {"form": form})
    report = _read_report(user.organisation_id, form)
    context = {
        "report": report,
        "form": ForwardPeriodForm(initial={"first": report.first, "last": report.last}),
        "improvement": wording.improvement(report),
    }
    return render(request, "orders/best_execution.html", context)


def best_execution_pdf(request: HttpRequest) -> HttpResponse:
    user = insider(request, *FIRM_WIDE)
    form = ForwardPeriodForm(request.GET)
    if not form.is_valid():
        return redirect(reverse("best-execution", query=request.GET))
    return downloads.respond(documents.best_execution(user, _read_report(user.organisation_id, form)))
