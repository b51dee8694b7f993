from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, act
from apps.core.forms import SheetForm, posted
from apps.core.pages import page_of
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.routing.queries import weights
from apps.routing.services import statistics
from apps.routing.wording import HEADINGS


def index(request: HttpRequest) -> HttpResponse:
    user, symbol = viewer(request, *weights.READERS), request.GET.get("symbol", "")
    page = page_of(request, weights.statistics(symbol), 20)
    context = {
        "frame": "orders/frame.html" if user.organisation.is_brokerage else "exchange/frame.html",
        "rows": weights.table(clock.today()),
        "headings": HEADINGS,
        "symbol": symbol,
        "page": page,
        "statistics": [(row, zip(HEADINGS, map(round, row.figures), strict=True)) for row in page],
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
    form, title = SheetForm(posted(request), request.FILES or None), _("Upload statistics")
    return act(request, form, take, title=title, intro=intro, submit=title, back=reverse("weights"))
