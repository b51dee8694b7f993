"""What needs each role's attention now."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.awards.queries import checklist, references
from apps.convocatorias.models import LIVE, State
from apps.convocatorias.queries import auctions, desk
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.calendar import day_of
from apps.notifications.queries import undelivered
from apps.operations.queries import first_steps
from apps.participants.access import caller
from apps.participants.models import Role
from apps.participants.queries.credit import own_credit

_URGENCY = [State.OPEN, State.CLOSED, State.PUBLISHED]
_BROKERAGE_HOMES: dict[str, str] = {
    Role.CLIENT: "portal",
    Role.ADVISER: "contracts",
    Role.TRADER: "blotter",
    Role.BACK_OFFICE: "contracts",
    Role.COMPLIANCE: "deadlines",
}


def home(request: HttpRequest) -> HttpResponse:
    user, now = caller(request), clock.now()
    if user.role in _BROKERAGE_HOMES and user.organisation.is_brokerage:
        return redirect(_BROKERAGE_HOMES[user.role])
    if user.role == Role.TRADER:
        return redirect("market")
    rows = auctions.auctions(user)
    live = [frame.standing(auction, now) for auction in rows.filter(state__in=LIVE)]
    over = rows.exclude(state__in=[*LIVE, State.DRAFT]).select_related("result")[:8]
    context = {
        "now": now,
        "live": sorted(live, key=lambda row: (_URGENCY.index(row["phase"]), row["deadline"], row["auction"].id)),
        "drafts": [frame.standing(auction, now) for auction in rows.filter(state=State.DRAFT)],
        "recent": [frame.standing(auction, now) for auction in over],
        "owed": checklist.owed(user),
        "reference_gaps": references.list_gaps(user, day_of(now)),
        "credit": own_credit(user),
        "desk_contact": desk.contact,
        "undelivered": undelivered() if user.is_desk else 0,
        "no_mail": user.role == Role.OPERATOR and not settings.MAIL_IS_SET_UP,
    }
    if user.role == Role.OPERATOR:
        context |= {"steps": first_steps.for_auctions(), "trading_steps": first_steps.for_trading()}
    return render(request, "awards/home.html", context)
