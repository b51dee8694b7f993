from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.notifications import queries, services
from apps.notifications.letters import letter_of, subject_of
from apps.notifications.tables import BounceTable, NoticeTable
from apps.participants.access import caller


def inbox(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    if "resend" in request.POST:
        return _resend(request)
    if request.method == "POST":
        services.mark_read(user=user)
        return redirect("notices")
    context = {
        "notices": NoticeTable(request, queries.inbox(user)),
        "bounces": BounceTable(request, queries.bounces(user)),
    }
    return render(request, "notifications/inbox.html", context)


def _resend(request: HttpRequest) -> HttpResponse:
    """Mails a user's notices again. A second click finds the bounce gone, and does nothing."""
    for bounce, _may_mend in queries.bounces(caller(request)):
        if str(bounce.user_id) == request.POST["resend"]:
            services.resend(by=caller(request), bounce=bounce)
            messages.success(request, _("The last week's notices will be mailed again."))
    return redirect("notices")


def notice(request: HttpRequest, notice_id: int) -> HttpResponse:
    found = get_object_or_404(queries.inbox(caller(request)), id=notice_id)
    services.mark_read(user=caller(request), notice_id=found.id)
    context = {"notice": found, "subject": subject_of(found), "letter": letter_of(found)}
    return render(request, "notifications/notice.html", context)
