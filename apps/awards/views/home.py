"""What needs each role's attention now."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.awards.queries import checklist
from apps.convocatorias.models import LIVE, Programme, State
from apps.convocatorias.queries import auctions, desk
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.models import ReferenceRate
from apps.notifications.queries import undelivered
from apps.participants.access import caller
from apps.participants.models import Role, User
from apps.participants.queries.credit import own_credit
from apps.participants.queries.directory import with_role

_URGENCY = [State.OPEN, State.CLOSED, State.PUBLISHED]
_BROKERAGE_HOMES: dict[str, str] = {
    Role.CLIENT: "portal",
    Role.ADVISER: "contracts",
    Role.TRADER: "blotter",
    Role.BACK_OFFICE: "contracts",
    Role.COMPLIANCE: "deadlines",
}


def _setup_steps() -> list[tuple[bool, str, str]]:
    needed, organisations = (Role.ISSUER, Role.COORDINATOR, Role.MEMBER), reverse("organisations")
    steps = [
        (
            all(with_role(role).exists() for role in needed),
            _("Add an issuer, a coordinator and the members"),
            organisations,
        ),
        (all(User.objects.filter(role=role).exists() for role in needed), _("Invite a user for each"), organisations),
        (
            Programme.objects.exclude(syndicate=None).exists(),
            _("Register a programme and its syndicate"),
            reverse("programmes"),
        ),
    ]
    if all(done for done, _label, _url in steps):
        return []
    return [
        *steps,
        (ReferenceRate.objects.exists(), _("For spread auctions, enter a reference rate"), reverse("references")),
    ]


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
        "credit": own_credit(user),
        "steps": _setup_steps() if user.role == Role.OPERATOR else [],
        "desk_contact": desk.contact,
        "undelivered": undelivered() if user.is_desk else 0,
        "no_mail": user.role == Role.OPERATOR and not settings.MAIL_IS_SET_UP,
    }
    return render(request, "awards/home.html", context)
