from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations import forms
from apps.allocations.queries import groups as queries
from apps.allocations.services import groups
from apps.core import clock
from apps.core.acting import Data, act, press
from apps.core.forms import posted
from apps.core.pages import page_of
from apps.core.templatetags.figures import moment, rate, whole
from apps.orders import wording
from apps.orders.models import Modality, Order, Route, Status
from apps.orders.queries import instructions
from apps.orders.queries.clients import insider
from apps.orders.services.records import GIVERS
from apps.participants.models import BROKERAGE_STAFF, Role

MOST_OFFERED = 300


def index(request: HttpRequest) -> HttpResponse:
    page = page_of(request, queries.groupings(insider(request, *BROKERAGE_STAFF)), 25)
    return render(request, "allocations/groups.html", {"now": clock.now(), "page": page})


def _label(order: Order) -> str:
    given = order.instruction
    price = rate(order.own_limit) if order.own_limit else order.get_type_display()
    kind = _("Discretionary") if order.contract and order.contract.is_discretionary else given.get_client_kind_display()
    what = f"{order.get_side_display()} {whole(order.left)} {given.symbol}"
    return f"{given.folio} · {what} · {price} · {given.client_name} ({kind})"


def new(request: HttpRequest) -> HttpResponse:
    user, form = insider(request, Role.TRADER), forms.GroupForm(posted(request))
    free = instructions.orders(user).filter(
        route=Route.DESK, status=Status.WAITING, is_started=False, modality=Modality.INDIVIDUAL
    )
    rows = free.select_related("contract").order_by("security", "side", "price", "turn")[:MOST_OFFERED]
    form["orders"].field.choices = [(order.pk, _label(order)) for order in rows]  # type: ignore[attr-defined]

    def group(data: Data) -> HttpResponse:
        return redirect("instruction", groups.group(by=user, **data))

    intro = (
        _("Choose orders with the same security, side and price.") if rows else _("No order is waiting at the desk.")
    )
    return act(
        request, form, group, title=_("New global order"), intro=intro, submit=_("Group them"), back=reverse("blotter")
    )


@require_POST
def end(request: HttpRequest, order_id: int) -> HttpResponse:
    found = queries.grouping(user := insider(request, Role.TRADER), order_id)
    return press(request, lambda _key: groups.end(by=user, order=found.order), reverse("instruction", args=[found.pk]))


def direct(request: HttpRequest, order_id: int) -> HttpResponse:
    found = queries.grouping(user := insider(request, *GIVERS), order_id)
    first = found.parts.earliest("turn").contract
    form = forms.SplitForm(posted(request), user=user, contract=first, contracts=queries.destinations(user, found))
    figures = {"filled": whole(found.order.filled), "deadline": moment(found.deadline)}
    return act(
        request,
        form,
        lambda data: groups.direct(
            by=user, order=found.order, shares=form.shares(), origin=form.origin(), key=data["key"]
        ),
        title=f"{_('Direct the split')} · {wording.summary(found.order.instruction)}",
        intro=_("Share out %(filled)s titles by %(deadline)s. Each contract gets the same mix of prices.") % figures,
        submit=_("Allocate"),
        back=reverse("contracts"),
        review=True,
    )
