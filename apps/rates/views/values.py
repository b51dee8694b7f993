"""The rates page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.models import OVERSEERS
from apps.placements.queries import missing_values
from apps.rates import forms, tables
from apps.rates.queries import values as queries
from apps.rates.services import values


def index(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    missing = missing_values(today, with_secret=caller(request).role in OVERSEERS)
    initial = {"reference": missing[0].reference, "day": missing[0].day} if missing else {"day": today}
    form = forms.ReferenceForm(posted(request), initial=initial)

    def publish(data: Data) -> HttpResponse:
        values.publish_reference(by=caller(request), **data)
        messages.success(request, _("Saved."))
        return redirect("references")

    if response := take_step(request, form, publish):
        return response
    context = {
        "form": form,
        "rates": tables.ReferenceTable(request, queries.list_values()),
        "missing": tables.MissingValueTable(request, missing),
    }
    return render(request, "rates/index.html", context)
