"""The bank calendar and reference rates."""

from datetime import timedelta

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from apps.convocatorias import forms
from apps.convocatorias.services import market
from apps.core import clock
from apps.core.calendar import bank_holidays
from apps.core.forms import posted, showing_refusals
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.pages import page_of
from apps.participants.access import caller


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
