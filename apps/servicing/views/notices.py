from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import downloads
from apps.core.acting import press
from apps.notes.wording import describe_fixing
from apps.participants.access import caller
from apps.servicing import documents, tables, wording
from apps.servicing.queries import notes, notices
from apps.servicing.services.notices import publish_notice


def detail(request: HttpRequest, note_id: int, period_notice_id: int) -> HttpResponse:
    user = caller(request)
    notice = notices.notice(user, note_id, period_notice_id)
    terms = notice.note.terms
    context = {
        "notice": notice,
        "facts": wording.list_notice_facts(notice),
        "values": tables.ValueTable(request, wording.describe_values(notice.used_values)),
        "fixing": describe_fixing(terms) if terms.is_floating else "",
        "latest": notices.notices(user).filter(note_id=note_id, number=notice.number).first(),
        "is_representative": notes.represents(user, notice.note),
        "may_see_note": user.role in notes.READERS and notes.notes(user).filter(pk=note_id).exists(),
    }
    return render(request, "servicing/notice.html", context)


def download(request: HttpRequest, note_id: int, period_notice_id: int) -> HttpResponse:
    return downloads.respond(documents.render_notice(notices.notice(caller(request), note_id, period_notice_id)))


@require_POST
def publish(request: HttpRequest, note_id: int, period_notice_id: int) -> HttpResponse:
    user = caller(request)
    notice = notices.own_notice(user, note_id, period_notice_id)
    back = reverse("period-notice", args=[note_id, notice.id])
    done = _("The notice is published, and the holders have been told.")
    return press(request, lambda key: publish_notice(by=user, notice=notice, key=key), back, done=done)
