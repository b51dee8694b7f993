"""The blotter, and working an order from it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations.queries import groups
from apps.core import clock, downloads, lookups
from apps.core.acting import Data, act, press
from apps.core.forms import posted
from apps.core.pages import page_of
from apps.core.templatetags.figures import rate, whole
from apps.custody.forms import PeriodForm
from apps.orders import documents, wording
from apps.orders.forms import desk as forms
from apps.orders.models import Order, StrategyState
from apps.orders.queries import blotter, execution, firm
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import FIRM_WIDE, insider
from apps.orders.services import algorithms, desk
from apps.participants.models import Role, User
from apps.routing.queries.markets import Markets


def index(request: HttpRequest) -> HttpResponse:
    brokerage = firm.brokerage(user := insider(request, *FIRM_WIDE))
    page = page_of(request, blotter.lines(brokerage), 100)
    context = {"now": clock.now(), "brokerage": brokerage, "page": page, "lines": blotter.with_orders(list(page))}
    context |= {"own": firm.own_contract(user), "to_direct": groups.to_direct(user)}
    return render(request, "orders/blotter.html", context)


def _own(request: HttpRequest, instruction_id: int) -> tuple[User, Order, Data]:
    order = queries.order(user := insider(request, Role.TRADER), instruction_id)
    market = Markets(user.organisation_id).of(order.security_id)
    about = [
        (_("Left to send"), whole(order.unsent)),
        (_("Price"), wording.price_of(order)),
        (_("Bid / ask"), f"{rate(market.bid)} / {rate(market.ask)}"),
        (_("Way of working"), order.get_method_display()),
        (_("Visible part"), order.peak and whole(order.peak)),
        *wording.guidance(order.instruction.guided),
    ]
    page = {
        "title": f"{_('Folio')} {order.instruction.folio} · {wording.standing(order)}",
        "about": [(label, value) for label, value in about if value],
        "back": reverse("instruction", args=[order.pk]),
    }
    return user, order, page | {"venues": [book.venue.code for book in market]}


def work(request: HttpRequest, instruction_id: int) -> HttpResponse:
    user, order, page = _own(request, instruction_id)
    form = forms.SliceForm(posted(request), venues=page.pop("venues"), initial={"qty": order.unsent})
    form.fields["qty"].widget.attrs["autofocus"] = True
    return act(
        request, form, lambda data: desk.work(by=user, order=order, **data), submit=_("Send"), review=True, **page
    )


def algorithm(request: HttpRequest, instruction_id: int) -> HttpResponse:
    (user, order, page), now = _own(request, instruction_id), clock.now()
    form = forms.AlgorithmForm(posted(request), initial=forms.AlgorithmForm.suggested(order, now))

    def start(_data: Data) -> int:
        return algorithms.start(by=user, order=order, **form.terms(now))

    return act(request, form, start, submit=_("Start the algorithm"), **page)


@require_POST
def steer(request: HttpRequest, instruction_id: int) -> HttpResponse:
    """A button that names an algorithm's new state, or a slice to withdraw."""
    (user, order, page), do = _own(request, instruction_id), request.POST.get("do", "")

    def pressed(_key: str) -> None:
        if do in StrategyState.values:
            algorithms.steer(by=user, order=order, state=do)
        elif slice_id := lookups.number(do):
            desk.withdraw(by=user, order=order, slice_id=slice_id)

    return press(request, pressed, page["back"])


def _report(request: HttpRequest) -> tuple[User, execution.Report]:
    user, form = insider(request, *FIRM_WIDE), PeriodForm(request.GET)
    form.is_valid()
    return user, execution.report(user.organisation_id, *execution.period(clock.today(), **form.cleaned_data))


def best_execution(request: HttpRequest) -> HttpResponse:
    _user, report = _report(request)
    form = PeriodForm(initial={"first": report.first, "last": report.last})
    return render(
        request,
        "orders/best_execution.html",
        {"report": report, "form": form, "improvement": wording.improvement(report)},
    )


def best_execution_pdf(request: HttpRequest) -> HttpResponse:
    return downloads.respond(documents.best_execution(*_report(request)))
