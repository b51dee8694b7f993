"""One-click roles and the two-minute auctions. They exist only in a demo, on a sandbox."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.convocatorias.queries import auctions
from apps.core import lookups
from apps.core.sandbox import is_sandbox
from apps.demo import cast
from apps.demo.services import quick_issue, rehearsal
from apps.participants.models import User
from apps.participants.views.entry import enter


def _become(request: HttpRequest, username: str) -> User:
    if not (settings.DEMO and is_sandbox() and username in cast.USERNAMES):
        raise Http404
    user = get_object_or_404(User, username=username, is_active=True)
    enter(request, user)
    return user


@login_not_required
@require_POST
def switch_role(request: HttpRequest) -> HttpResponse:
    """Stays on the same auction, if the new role has a part in it."""
    user = _become(request, request.POST.get("username", ""))
    wanted = lookups.number(request.POST.get("auction", ""))
    if wanted and auctions.auctions(user).filter(id=wanted).exists():
        return redirect("auction", wanted)
    return redirect("home")


@login_not_required
@require_POST
def rehearse(request: HttpRequest) -> HttpResponse:
    _become(request, cast.BIDDERS[0])
    return redirect("auction", rehearsal.start().id)


@login_not_required
@require_POST
def win_and_sell(request: HttpRequest) -> HttpResponse:
    _become(request, cast.BIDDERS[0])
    auction = quick_issue.start()
    steps = _("Bid at about 7.25%. Seconds after the close the titles are yours: request quotes under Debt market.")
    messages.info(request, steps)
    return redirect("auction", auction.id)
