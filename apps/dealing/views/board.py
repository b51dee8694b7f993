"""The day's board, for a bidding firm and for the control desk."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.awards.queries import checklist
from apps.awards.tables.duties import OwedTable
from apps.awards.views import home as others
from apps.bids.queries import holds
from apps.convocatorias.queries.desk import contact
from apps.core import clock
from apps.core.pages import later
from apps.dealing.queries import board, totals
from apps.dealing.tables import WaitingTable
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF, PARTIES, Role


def home(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    if user.role == Role.DESK:
        return others.home(request, desk_board=later(board.list_desk_rows, user, now))
    if user.role in PARTIES:
        return others.home(request, deals=later(board.list_deal_rows, user, now))
    if not user.is_bidder:
        return others.home(request)
    if not user.may_view:
        return redirect("organisation", user.organisation_id)
    context = {
        "now": now,
        "rows": later(board.list_firm_rows, user, now),
        "deals": later(board.list_deal_rows, user, now),
        "alarms": later(board.list_alarms, user, now),
        "waiting": WaitingTable(request, holds.waiting_sets(user)),
        "owed": later(lambda: OwedTable(request, checklist.owed(user))),
        "totals": later(totals.sum_orders, user, None, now),
    }
    return render(request, "dealing/board.html", context)


def desk_board(request: HttpRequest) -> HttpResponse:
    now = clock.now()
    rows = later(board.list_desk_rows, viewer(request, *DESK_STAFF), now)
    return render(request, "dealing/desk_board.html", {"rows": rows, "now": now, "desk_contact": later(contact)})
