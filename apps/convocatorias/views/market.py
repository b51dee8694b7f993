"""The bank calendar and reference rates."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.convocatorias import forms
from apps.convocatorias.queries import market as queries
from apps.convocatorias.services import market
from apps.core import clock
from apps.core.forms import posted, showing_refusals
from apps.core.pages import page_of
from apps.participants.access import caller
from apps.placements.queries import missing_values


def calendar(request: HttpRequest) -> HttpResponse:
    form = forms.OverrideForm(posted(request))
    if form.is_valid():
        market.set_day(by=caller(request), **form.cleaned_data)
        messages.success(request, _("Saved."))
        return redirect("calendar")
    return render(
        request, "convocatorias/calendar.html", {"form": form, "rows": queries.coming_exceptions(clock.today())}
    )


def references(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    missing = missing_values(today)
    initial = {"reference": missing[0].reference, "day": missing[0].day} if missing else {"day": today}
    form = forms.ReferenceForm(posted(request), initial=initial)
    if form.is_valid():
        with showing_refusals(form):
            market.publish_reference(by=caller(request), **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("references")
    page = page_of(request, queries.references(), 30)
    return render(request, "convocatorias/references.html", {"form": form, "page": page, "missing": missing})
