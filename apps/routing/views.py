from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, act
from apps.core.forms import SheetForm, posted
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.routing.queries import weights
from apps.routing.services import statistics
from apps.routing.tables import LinkedWeightTable, StatisticTable


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *weights.READERS)
    symbol = request.GET.get("symbol", "")
    context = {
        "frame": "orders/frame.html" if user.organisation.is_brokerage else "exchange/frame.html",
        "symbol": symbol,
        "weights": LinkedWeightTable(request, weights.table(clock.today())),
        "statistics": StatisticTable(request, weights.statistics(symbol)),
    }
    return render(request, "routing/weights.html", context)


def upload(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)

    def take(data: Data) -> HttpResponse:
        sheet = statistics.upload_statistics(by=user, data=data["sheet"])
        messages.success(request, _("Rows taken: %(count)s.") % {"count": f"{len(sheet.days):,}"})
        for warning in sheet.warnings:
            messages.warning(request, warning.detail(_))
        return redirect("weights")

    intro = _("A CSV or XLSX with Fecha, day first, Bolsa, Emisora and the 13 statistics of the Anexo 5.")
    form = SheetForm(posted(request), request.FILES or None)
    title = _("Upload statistics")
    return act(request, form, take, title=title, intro=intro, submit=title, back=reverse("weights"))
