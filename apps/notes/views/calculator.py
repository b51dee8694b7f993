"""The calculator. It changes nothing, so its form is in its address and an answer can be kept or shared."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import urlencode

from apps.core import clock, lookups
from apps.core.forms import show_refusal
from apps.core.money import rate_text
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.queries.known_notes import list_known_notes
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import list_used_values
from apps.notes import charts, tables, wording
from apps.notes.calculator_forms import QuestionForm, TypedNoteForm, fill_preset, fill_question
from apps.notes.forms import PRESETS
from apps.notes.queries import make_note
from apps.notes.rules import asking, forecast
from apps.notes.rules.dues import UsedValues
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.statement import list_lines
from apps.participants.access import caller
from apps.rates.queries.values import list_substitutes

Context = dict[str, Any]


def calculator(request: HttpRequest) -> HttpResponse:
    notes = list_known_notes(caller(request))
    cebur = None
    if request.GET.get("note"):
        cebur = get_object_or_404(notes, pk=lookups.number(request.GET["note"]) or 0)
    preset = request.GET["preset"] if request.GET.get("preset") in PRESETS else "long_fixed"
    calendar = bank_calendar()

    typed = request.GET.dict()
    is_untouched = "on" not in typed
    if is_untouched:
        settles_on = calendar.shift(clock.today(), 1)
        filled = fill_question(settles_on, rate_text(cebur.terms.rate)) if cebur else fill_preset(preset, settles_on)
        typed = filled | typed
    terms_form = TypedNoteForm(typed)
    form = QuestionForm(typed) if cebur else terms_form
    context = {
        "form": form,
        "cebur": cebur,
        "notes": notes.filter(security__ended_on=None),
        "presets": PRESETS,
        "preset": preset if is_untouched and not cebur else "",
    }
    if form.is_valid():
        try:
            note = load_note(cebur, calendar) if cebur else make_note(terms_form.read_terms())
            context |= _list_payments(
                request, note, list_used_values(cebur) if cebur else UsedValues(), form.cleaned_data
            )
            # A note that has no price on that day still has its payments.
            context |= _quote(request, note, form)
        except Refusal as refusal:
            show_refusal(form, _point_at_figure(refusal))
    return render(request, "notes/calculator.html", context)


def _point_at_figure(refusal: Refusal) -> Refusal:
    """One field stands for the yield, the spread and the price."""
    return Refusal.of(replace(one, attr="figure") if one.attr in asking.GIVEN else one for one in refusal.problems)


def _list_payments(request: HttpRequest, note: Note, used: UsedValues, asked: Context) -> Context:
    titles = asking.check_titles(asked["titles"])
    withholding = asking.make_withholding(asked["withholding"])
    today = clock.today()
    as_paid = forecast.restore_values(note, used.units)
    forecasts = [forecast.forecast_line(note, line, titles, today) for line in list_lines(as_paid, titles, withholding)]
    calls = forecast.list_call_cash(note, titles, used.of_calls)
    has_values = bool(note.terms.list_series())
    hidden = [name for name, is_shown in (("withheld", withholding), ("values", has_values)) if not is_shown]
    return {
        "terms": note.terms,
        "facts": wording.list_facts(note.terms),
        "chart": charts.plot_payments(forecasts, calls, note.terms.issue_date, asked["on"]),
        "payments": tables.PaymentTable(request, forecasts, exclude=hidden),
        "has_estimates": any(one.is_estimate and one.interest is not None for one in forecasts),
        "calls": tables.CallTable(request, calls),
        "behind": _trace_period(request, as_paid, asked["on"]) if has_values and forecasts else None,
    }


def _trace_period(request: HttpRequest, note: Note, settles_on: date) -> Context:
    """Returns the values behind the period that was chosen, or else behind the one that runs on that day."""
    number = lookups.number(request.GET.get("period", ""))
    chosen = (period for period in note.periods if period.number == number)
    period = next(chosen, None) or note.find_period(settles_on) or note.periods[0]
    behind: Context = {"period": period, "unit": note.find_unit(period.paid_on)}
    if not note.terms.is_floating:
        return behind
    fixing = forecast.trace_fixing(note, period)
    observations = tables.ObservationTable(request, list(fixing.observations))
    observations.substitutes = list_substitutes(note.terms.reference)
    behind |= {"series": note.series, "fixing": fixing, "observations": observations}
    paid = note.paid.get(period.number)
    if paid and paid.rate != fixing.rate:
        behind["paid"] = paid
    return behind


def _quote(request: HttpRequest, note: Note, form: QuestionForm) -> Context:
    asked = form.cleaned_data
    if asked["figure"] is None:
        return {}
    pricer = Pricer(note, asked["on"])
    rate_name = "spread" if pricer.is_by_spread else "yield"
    is_from_price = asked["given"] == "price"
    quote = asking.find_quote(pricer, "price" if is_from_price else rate_name, asked["figure"])
    centavos = None
    if note.find_unit(asked["on"]) is not None:
        centavos = pricer.find_cash(asked["titles"], quote.clean)
    reverse_question = dict(form.data)
    if is_from_price:
        reverse_question |= {"given": "rate", "figure": f"{quote.rate:f}"}
    else:
        reverse_question |= {"given": "price", "figure": f"{quote.clean:f}"}
    return {
        "quote": quote,
        "is_from_price": is_from_price,
        "centavos": centavos,
        "latest": pricer.projection.latest if pricer.projection else None,
        "reverse_link": f"{request.path}?{urlencode(reverse_question)}",
    }
