from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations import forms
from apps.allocations.queries import groups as queries
from apps.allocations.services import groups
from apps.allocations.tables import GroupTable
from apps.core import clock
from apps.core.acting import Data, act, press
from apps.core.figures import moment, whole
from apps.core.forms import posted
from apps.core.turning_back import turn_back
from apps.orders import wording
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services.seen import describe_order
from apps.orders.views import resends
from apps.participants.models import BROKERAGE_STAFF, Role

MOST_OFFERED = 300


def index(request: HttpRequest) -> HttpResponse:
    table = GroupTable(request, queries.groupings(insider(request, *BROKERAGE_STAFF)))
    return render(request, "allocations/groups.html", {"now": clock.now(), "groups": table})


def new(request: HttpRequest) -> HttpResponse:
    user = insider(request, Role.TRADER)
    rows = list(queries.candidates(user)[:MOST_OFFERED])
    if first_answer := resends.find_first_answer(request):
        return redirect("instruction", first_answer)
    form = forms.GroupForm(posted(request), candidates=rows)

    def group(data: Data) -> HttpResponse:
        seen = {str(order.pk): describe_order(order) for order in form.list_chosen()}
        terms: Data = data | {"seen": seen, "key": resends.make_key(request)}
        return redirect("instruction", groups.group_orders(by=user, **terms))

    intro = (
        _("Choose orders with the same security, side and price.") if rows else _("No order is waiting at the desk.")
    )
    return act(
        request, form, group, title=_("New global order"), intro=intro, submit=_("Group them"), back=reverse("blotter")
    )


@require_POST
def end(request: HttpRequest, order_id: int) -> HttpResponse:
    user = insider(request, Role.TRADER)
    found = queries.grouping(user, order_id)
    return press(
        request,
        lambda _key: groups.end_global_order(by=user, order=found.order),
        reverse("instruction", args=[found.pk]),
    )


def direct(request: HttpRequest, order_id: int) -> HttpResponse:
    user = insider(request, *GIVERS)
    found = queries.grouping(user, order_id)
    if request.method == "GET" and (obstacle := queries.find_obstacle_to_directing(found, clock.now())):
        return turn_back(request, obstacle, reverse("contracts"))
    first = queries.first_contract(found)
    form = forms.SplitForm(posted(request), user=user, contract=first, contracts=queries.destinations(user, found))
    figures = {"filled": whole(found.order.filled), "deadline": moment(found.deadline)}
    return act(
        request,
        form,
        lambda data: groups.direct_split(
            by=user, order=found.order, shares=form.shares(), origin=form.origin(), key=data["key"]
        ),
        title=f"{_('Direct the split')} · {wording.summary(found.order.instruction)}",
        intro=_("Share out %(filled)s titles by %(deadline)s. Each contract gets the same mix of prices.") % figures,
        about=[
            (_("Ordered for %(number)s") % {"number": number}, whole(qty)) for number, qty in queries.ordered(found)
        ],
        submit=_("Allocate"),
        back=reverse("contracts"),
        review=True,
    )
