"""Instructions out, confirmations in, the statement's comparison, and how each organisation settles."""

import base64
from collections import Counter

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act, press, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import PreviewedForm, SheetForm, new_key, posted
from apps.core.pages import later
from apps.core.refusals import Forbidden, Refusal
from apps.custody.queries.accounts import HOLDERS, VIEWERS
from apps.depository import exports, forms, tables, wording
from apps.depository.models import Upload
from apps.depository.queries import matching, orders, reconciliation
from apps.depository.rules.confirmations import read_confirmations
from apps.depository.services import confirming, depositors, dispatches
from apps.participants.access import actor, caller, viewer
from apps.participants.models import SUPERVISORS, Role

MOST_IN_A_PREVIEW = 300


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *VIEWERS)
    shows_all = "all" in request.GET
    depositor = None if user.role in SUPERVISORS else orders.find_depositor(user.organisation)
    context = {
        "now": clock.now(),
        "depositor": depositor,
        "way": depositor and wording.name_way(depositor.is_outside),
        "shows_all": shows_all,
        "instructions": tables.InstructionTable(request, (orders.lines if shows_all else orders.list_open_lines)(user)),
        "dispatches": tables.DispatchTable(request, orders.dispatches(user)),
        "may_send": user.acting_role in HOLDERS and later(orders.has_unsent, user),
        "may_confirm": user.acting_role in confirming.CONFIRMERS,
        "may_compare": reconciliation.may_compare(user),
    }
    return render(request, "depository/index.html", context)


@require_POST
def make_file(request: HttpRequest) -> HttpResponse:
    user = actor(request, *HOLDERS)
    done = _("The file is ready. Download it below, and send it to the depository.")
    return press(request, lambda key: dispatches.make_dispatch(by=user, key=key), reverse("depository"), done=done)


def download(request: HttpRequest, dispatch_id: int, extension: str) -> HttpResponse:
    return downloads.respond(exports.export_dispatch(caller(request), dispatch_id, extension))


def confirm(request: HttpRequest) -> HttpResponse:
    actor(request, *confirming.CONFIRMERS)
    previewed = PreviewedForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        return _take_file(request, previewed.cleaned_data)
    form = SheetForm(posted(request), request.FILES or None)
    response = take_step(request, form, lambda data: _show_preview(request, data["sheet"]))
    return response or render(request, "depository/confirm.html", {"form": form})


def _show_preview(request: HttpRequest, data: bytes) -> HttpResponse:
    matches = matching.match_confirmations(caller(request), read_confirmations(data))
    context = {
        "matches": tables.MatchTable(request, matches[:MOST_IN_A_PREVIEW]),
        "not_shown": len(matches[MOST_IN_A_PREVIEW:]),
        "counts": dict(Counter(match.outcome.value for match in matches)),
        "content": base64.b64encode(data).decode(),
        "key": new_key(),
    }
    return render(request, "depository/preview.html", context)


def _take_file(request: HttpRequest, data: Data) -> HttpResponse:
    try:
        upload_id = confirming.confirm_file(by=caller(request), data=data["content"], key=data["key"])
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect(request.path)
    messages.success(request, wording.tell_outcome(Upload.objects.get(id=upload_id)))
    return redirect("depository")


def compare(request: HttpRequest) -> HttpResponse:
    user = reconciliation.require_comparer(caller(request))
    form = forms.StatementForm(posted(request), request.FILES or None)

    def show(data: Data) -> HttpResponse:
        found = reconciliation.compare_statement(user, data["sheet"], data["day"])
        context = {"comparison": found, "differences": tables.DifferenceTable(request, found.differences)}
        return render(request, "depository/comparison.html", context)

    return take_step(request, form, show) or render(request, "depository/compare.html", {"form": form})


def depositor_list(request: HttpRequest) -> HttpResponse:
    rows = orders.organisations(viewer(request, *SUPERVISORS))
    context = {"now": clock.now(), "depositors": tables.DepositorTable(request, rows)}
    return render(request, "depository/depositors.html", context)


@edits_in_turn("organisation_id")
def edit_depositor(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    organisation = get_object_or_404(orders.organisations(user), id=organisation_id)
    now = orders.find_depositor(organisation)

    def review(data: Data) -> Facts:
        depositors.check_depositor(organisation, data["account"], data["bic"])
        rows = depositors.list_open_lines(organisation)
        return [
            (_("Settles"), wording.name_way(data["is_outside"])),
            (_("Open settlements that stay on this ledger"), str(rows.filter(is_outside=False).count())),
            (_("Open settlements that stay outside"), str(rows.filter(is_outside=True).count())),
        ]

    return act(
        request,
        forms.DepositorForm(
            posted(request), initial={"is_outside": now.is_outside, "account": now.account, "bic": now.bic}
        ),
        lambda data: depositors.set_depositor(by=user, organisation=organisation, **data),
        title=_("How %(name)s settles") % {"name": organisation},
        submit=_("Save"),
        back=reverse("depositors"),
        review=review,
        warning=_("A new account replaces each open instruction that was sent with the old one."),
    )
