"""The desk's buttons for fetching."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import acting, lookups
from apps.participants.access import viewer
from apps.participants.models import DESK_STAFF
from apps.rates.services import fetches


@require_POST
def press(request: HttpRequest) -> HttpResponse:
    """Asks for a fetch, or with `dismiss` and their ids leaves the held values that the desk saw."""
    user = viewer(request, *DESK_STAFF)
    back = reverse("references")
    step, _space, seen = request.POST.get("do", "").partition(" ")
    if step == "dismiss":
        ids = [number for number in map(lookups.number, seen.split()) if number]
        return acting.press(request, lambda _key: fetches.dismiss_held(by=user, ids=ids), back)
    done = _("The values will be fetched in a few seconds.")
    return acting.press(request, lambda _key: fetches.ask_for_fetch(by=user), back, done=done)
