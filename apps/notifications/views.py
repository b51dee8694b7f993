from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.core.pages import page_of
from apps.notifications import queries, services
from apps.notifications.letters import letter_of, subject_of
from apps.participants.access import caller


def inbox(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        services.mark_read(user=caller(request))
        return redirect("notices")
    page = page_of(request, queries.inbox(caller(request)))
    return render(request, "notifications/inbox.html", {"page": page, "rows": [(n, subject_of(n)) for n in page]})


def notice(request: HttpRequest, notice_id: int) -> HttpResponse:
    found = get_object_or_404(queries.inbox(caller(request)), id=notice_id)
    services.mark_read(user=caller(request), notice_id=found.id)
    context = {"notice": found, "subject": subject_of(found), "letter": letter_of(found)}
    return render(request, "notifications/notice.html", context)
