"""The issuer's notes and its calendar of payments."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.convocatorias.queries import programmes
from apps.core.acting import press
from apps.participants.access import caller
from apps.treasury import tables
from apps.treasury.queries import debt, loads
from apps.treasury.services import rolling


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    debts = debt.list_debts(user)
    context = {
        "notes": tables.DebtTable(request, debts),
        "payments": tables.OutflowTable(request, debt.list_outflows(debts)),
        "loads": tables.LoadTable(request, loads.loads(user)),
        "programmes": programmes.programmes(user),
    }
    return render(request, "treasury/debt.html", context)


@require_POST
def roll_over(request: HttpRequest, note_id: int) -> HttpResponse:
    user = caller(request)
    note = debt.own_note(user, note_id)

    def draft_next(_key: str) -> HttpResponse:
        draft = rolling.roll_over(by=user, note=note)
        told = _("This issue rolls over %(ticker)s. Check its amount, dates and ratings before it is published.")
        messages.success(request, told % {"ticker": note.security.symbol})
        return redirect("auction", draft.id)

    return press(request, draft_next, reverse("debt"))
