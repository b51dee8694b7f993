"""What the pages that deal have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Any

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.otc.forms import RETYPED, DealingForm
from apps.otc.queries import people


def read_start(request: HttpRequest) -> dict[str, Any]:
    """Returns what a new form starts with. A link may name the note, the side and the titles."""
    asked = {name: request.GET[name] for name in ("side", "titles", "account") if name in request.GET}
    note = people.list_notes().filter(security__symbol=request.GET.get("symbol", "").replace("\0", "")).first()
    settles_on: date = bank_calendar().following(clock.today())
    return {**asked, "symbol": note, "settles_on": settles_on}


@contextmanager
def placing_refusals(form: DealingForm) -> Iterator[None]:
    """Sends a refusal of the figure to the field that it was typed in, and shows where to type a rate again."""
    try:
        yield
    except Refusal as refusal:
        for problem in refusal.problems:
            if problem.attr in RETYPED:
                form.ask_again(problem.attr)
        refusal.problems = [
            replace(problem, attr="rate") if problem.attr in ("yield", "spread") else problem
            for problem in refusal.problems
        ]
        raise


def show_review(request: HttpRequest, form: BaseForm, **context: Any) -> HttpResponse:
    return render(request, "otc/review.html", {"form": form, "now": clock.now(), **context})
