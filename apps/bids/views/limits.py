"""A firm's limits. Its dealers read them, and its administrators set them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.bids.forms import LimitsForm
from apps.bids.queries import limits as queries
from apps.bids.services.limits import USUAL, set_limits
from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.edits import edit_in_turn
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.models import Permission
from apps.participants.queries.directory import dealers


def edit(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    with edit_in_turn(f"firm limits {user.organisation_id}"):
        limits = queries.own_limits(user)
        issuers = list(queries.limitable_issuers(user, limits))
        form = LimitsForm(posted(request), limits=limits, users=queries.limitable_users(user, limits), issuers=issuers)

        def save(data: Data) -> HttpResponse:
            usual = {name: data[name] for name in USUAL}
            by_user = form.read_special(form.of_users)
            set_limits(by=user, usual=usual, by_user=by_user, by_issuer=form.read_special(form.of_issuers))
            messages.success(request, _("Saved."))
            return redirect("firm-limits")

        if response := take_step(request, form, save):
            return response
    context = {
        "form": form,
        "limits": limits,
        "rooms": queries.list_rooms(user, limits, [one.id for one in issuers], clock.now()) if user.may_view else [],
        "releasers": dealers(user.organisation_id, Permission.RELEASE).order_by("name"),
    }
    return render(request, "bids/limits.html", context)
