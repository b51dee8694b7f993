"""The bank calendar and reference rates."""

from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.convocatorias import forms
from apps.convocatorias.services import market
from apps.core import clock
from apps.core.acting import Data, act
from apps.core.calendar import bank_holidays
from apps.core.forms import SheetForm, posted, showing_refusals
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.pages import page_of
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF


def calendar(request: HttpRequest) -> HttpResponse:
    form, today = forms.OverrideForm(posted(request)), clock.today()
    if form.is_valid():
        market.set_day(by=caller(request), **form.cleaned_data)
        messages.success(request, _("Saved."))
        return redirect("calendar")
    language = "en_US" if get_language() == "en" else "es"
    holidays = bank_holidays(today.year, language) | bank_holidays(today.year + 1, language)
    days = {day: (name, False) for day, name in holidays.items() if day <= today + timedelta(days=366)}
    days |= {row.day: (row.reason, row.is_business_day) for row in CalendarOverride.objects.all()}
    rows = [(day, *days[day]) for day in sorted(days) if day >= today]
    return render(request, "convocatorias/calendar.html", {"form": form, "rows": rows})


def references(request: HttpRequest) -> HttpResponse:
    form = forms.ReferenceForm(posted(request), initial={"day": clock.today()})
    if form.is_valid():
        with showing_refusals(form):
            market.publish_reference(by=caller(request), **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("references")
    page = page_of(request, ReferenceRate.objects.order_by("-day", "-id"), 30)
    return render(request, "convocatorias/references.html", {"form": form, "page": page})


def upload_references(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *DESK_STAFF)

    def upload(data: Data) -> HttpResponse:
        added = market.upload_references(by=user, sheet=data["sheet"])
        messages.success(request, _("Rates added or corrected: %(count)s.") % {"count": f"{len(added):,}"})
        return redirect("references")

    intro = _("A CSV or XLSX with a Fecha column, day first, and one for each reference, like TIIE 28, in percent.")
    form, title = SheetForm(posted(request), request.FILES or None), _("Upload rates")
    return act(request, form, upload, title=title, intro=intro, submit=title, back=reverse("references"))
