"""A book's first page: an investor's own orders, or the leads' live screen."""

from operator import attrgetter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.books.models import Book
from apps.books.queries import books, offers, orders, standings
from apps.books.queries.standings import Standing
from apps.books.services import running
from apps.books.tables import OwnOrderTable
from apps.books.views import frame
from apps.core.acting import press
from apps.core.pages import later
from apps.participants.access import caller
from apps.participants.models import Role, User

MOST_LEVELS = 60
MOST_TWINS = 20


def show(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    if user.is_bidder:
        return frame.page(
            request,
            book,
            "own",
            offers=later(offers.list_offers, user, [book]),
            revision=later(books.latest_revision, book),
            orders=OwnOrderTable(request, orders.orders(user, book).order_by("-folio")),
            waiting=orders.waiting(user, book),
            releasable=later(orders.list_releasable, user, book),
            lacks_line=later(books.lacks_line, user, books.own_place(user, book)),
        )
    if not books.sees_all(user, book):
        return redirect("deal-terms", book.id)
    return frame.page(request, book, "screen", screen=later(_describe_screen, user, book))


def _describe_screen(user: User, book: Book) -> dict[str, Any]:
    standing = standings.look_at(user, book)
    return {
        "standing": standing,
        "tranches": [
            (one, _list_rungs(one), sorted(one.twins, key=attrgetter("is_settled"))[:MOST_TWINS])
            for one in standing.tranches
        ],
        "leads": list(book.leads.values_list("id", "name")),
        # The pages of an award are for the programme's coordinator, and not for the other leads.
        "has_results": user.role != Role.COORDINATOR
        or user.organisation_id == standing.tranches[0].issue.coordinator_id,
    }


def _list_rungs(standing: Standing) -> list[dict[str, Any]]:
    """Returns the levels nearest to the rate, each with its cover and whether the guidance takes it in."""
    guidance = standing.guidance
    priced = [level for level in standing.levels if level.rate_bp is not None]
    nearest = set(sorted(priced, key=lambda level: abs((level.rate_bp or 0) - standing.rate_bp))[:MOST_LEVELS])
    return [
        {
            "level": level,
            "cover": standing.find_cover(level.titles),
            "is_guided": level.rate_bp is not None and guidance.low_bp <= level.rate_bp <= guidance.high_bp,
        }
        for level in standing.levels
        if level in nearest or (level.rate_bp is None and level.titles)
    ]


@require_POST
def mark_counting(request: HttpRequest, book_id: int, tranche_id: int, investor_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id, Role.COORDINATOR)
    return press(
        request,
        lambda _key: running.mark_counting(by=user, book=book, tranche_id=tranche_id, investor_id=investor_id),
        reverse("deal", args=[book.id]),
        done=_("That one counts, and the others are set aside."),
    )
