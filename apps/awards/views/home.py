"""What needs each role's attention now."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.awards.queries import checklist, references
from apps.awards.tables.auctions import AuctionTable, DraftTable
from apps.awards.tables.duties import OwedTable
from apps.convocatorias.models import LIVE, State
from apps.convocatorias.queries import auctions, desk, extensions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.calendar import day_of
from apps.core.pages import later
from apps.notifications.queries import undelivered
from apps.operations.queries import first_steps
from apps.participants.access import caller
from apps.participants.models import Role, User

_URGENCY = [State.OPEN, State.CLOSED, State.PUBLISHED]
_BROKERAGE_HOMES: dict[str, str] = {
    Role.CLIENT: "portal",
    Role.ADVISER: "contracts",
    Role.TRADER: "blotter",
    Role.BACK_OFFICE: "contracts",
    Role.COMPLIANCE: "deadlines",
}


def home(request: HttpRequest, **more: Any) -> HttpResponse:
    """Shows everyone but a bidder, who has the board. The control desk's board comes in `more`."""
    user = caller(request)
    now = clock.now()
    if user.role in _BROKERAGE_HOMES and user.organisation.is_brokerage:
        return redirect(_BROKERAGE_HOMES[user.role])
    if user.role == Role.TRADER:
        return redirect("market")
    if user.role == Role.REPRESENTATIVE:
        return redirect("notes")
    rows = auctions.auctions(user)
    latest = rows.exclude(state__in=[*LIVE, State.DRAFT]).select_related("result")[:8]
    context = {
        "now": now,
        "live": later(_list_live, user, now),
        "drafts": DraftTable(request, rows.filter(state=State.DRAFT), prefix="drafts-"),
        "recent": later(lambda: AuctionTable(request, list(latest))),
        "owed": later(lambda: OwedTable(request, checklist.owed(user))),
        "extension_requests": later(extensions.list_awaiting, user, now),
        "reference_gaps": later(references.list_gaps, user, day_of(now)),
        "desk_contact": desk.contact,
        "undelivered": later(undelivered) if user.is_desk else 0,
        "no_mail": user.role == Role.OPERATOR and not settings.MAIL_IS_SET_UP,
    }
    if user.role == Role.OPERATOR:
        context["steps"] = later(first_steps.for_auctions)
        context["trading_steps"] = later(first_steps.for_trading)
    return render(request, "awards/home.html", context | more)


def _list_live(user: User, now: datetime) -> list[dict[str, Any]]:
    """Returns the standing of each live auction, the most urgent first."""
    live = [frame.standing(auction, now) for auction in auctions.auctions(user).filter(state__in=LIVE)]
    return sorted(live, key=lambda row: (_URGENCY.index(row["phase"]), row["deadline"], row["auction"].id))
