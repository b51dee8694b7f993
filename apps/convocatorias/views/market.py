"""The bank calendar."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.convocatorias import forms, tables
from apps.convocatorias.queries import market as queries
from apps.convocatorias.services import market
from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.forms import posted
from apps.participants.access import caller


def calendar(request: HttpRequest) -> HttpResponse:
    form = forms.OverrideForm(posted(request))

    def set_day(data: Data) -> HttpResponse:
        market.set_day(by=caller(request), **data)
        messages.success(request, _("Saved."))
        return redirect("calendar")

    if response := take_step(request, form, set_day):
        return response
    days = tables.CalendarTable(request, queries.coming_exceptions(clock.today()))
    return render(request, "convocatorias/calendar.html", {"form": form, "days": days})
