"""What every page of a book shares: its heading, clock, tabs and live stream."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.books import topics, wording
from apps.books.models import Book
from apps.books.queries import books
from apps.convocatorias import topics as firm_topics
from apps.convocatorias.models import State
from apps.convocatorias.wording import Facts
from apps.core import clock
from apps.notifications import live
from apps.participants.access import caller
from apps.participants.models import User


def _list_tabs(user: User, book: Book) -> list[tuple[str, str]]:
    sees_all = books.sees_all(user, book)
    tabs = [
        ("deal", _("Your orders"), user.is_bidder),
        ("deal", _("Demand"), sees_all),
        ("deal-orders", _("Orders"), sees_all),
        ("deal-investors", _("Investors"), sees_all),
        ("deal-terms", _("Terms and guidance"), True),
    ]
    return [(reverse(name, args=[book.id]), label) for name, label, shown in tabs if shown]


def page(request: HttpRequest, book: Book, template: str, **context: Any) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    phase = book.phase(now)
    deadlines = {State.PUBLISHED: (_("Opens in"), book.opens_at), State.OPEN: (_("Closes in"), book.closes_at)}
    label, deadline = deadlines.get(phase, ("", None))
    is_lead = books.is_lead(user, book)
    shared = {
        "book": book,
        "now": now,
        "phase": phase,
        "deadline": deadline,
        "deadline_label": label,
        "tabs": _list_tabs(user, book),
        "why_cancelled": wording.explain_end(book) if phase == State.CANCELLED else "",
        "is_issuer": books.is_issuer(user, book),
        "is_lead": is_lead,
        "may_order": phase == State.OPEN and (is_lead or user.may_enter),
    }
    return render(request, f"books/{template}.html", shared | context)


def review(request: HttpRequest, form: Any, *, title: str, submit: str, facts: Facts, warning: str) -> HttpResponse:
    context = {"form": form, "title": title, "submit": submit, "facts": facts, "warning": warning}
    return render(request, "core/review_page.html", context)


def stream(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    wanted = [topics.state(book.id)]
    if books.is_party(user, book):
        wanted.append(topics.demand(book.id))
    if user.may_view:
        wanted.append(firm_topics.bidder(user.organisation_id))
    return live.stream(*wanted)
