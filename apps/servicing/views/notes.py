from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.core import clock
from apps.core.acting import act
from apps.core.calendar import day_of
from apps.core.edits import edits_in_turn
from apps.core.forms import hint_if_empty, linked, posted
from apps.core.pages import later
from apps.core.queries import bank_calendar
from apps.custody import topics as custody_topics
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import list_payments, list_waits
from apps.exchange.queries import market
from apps.notes import wording as terms_wording
from apps.notifications import live
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.servicing import forms, tables, topics, wording
from apps.servicing.queries import debts, holders, notices
from apps.servicing.queries import notes as queries
from apps.servicing.services import calls
from apps.servicing.services.notices import appoint_representative


def stream(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *queries.READERS)
    if user.role == Role.REPRESENTATIVE:
        return live.stream(topics.NOTES)
    return live.stream(topics.NOTES, custody_topics.LEDGER)


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    text = request.GET.get("q", "")
    table = tables.NoteTable(request, queries.matching(queries.notes(user), text))
    context = {"now": clock.now(), "notes": table, "text": text}
    if user.role == Role.REPRESENTATIVE:
        table.when_empty = gettext_lazy(
            "None yet. An issuer names you in its convocatoria, or the operator appoints you."
        )
        context["to_publish"] = tables.NoticeTable(request, notices.list_to_publish(user))
    if text:
        table.when_empty = gettext_lazy("Nothing matches.")
    return render(request, "servicing/index.html", context)


def detail(request: HttpRequest, note_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    today = day_of(now)
    cebur = queries.note(user, note_id)
    note = later(load_note, cebur, bank_calendar())
    is_issuer = queries.is_issuer(user, cebur)

    def list_gaps() -> wording.Facts:
        return wording.list_gap_facts(gap for wait in list_waits(cebur, note(), today) for gap in wait.gaps)

    context = {
        "now": now,
        "note": cebur,
        "representative": queries.get_representative(cebur),
        "original_face": wording.write_face(cebur.terms, cebur.terms.face_value),
        "face": lambda: wording.write_face(cebur.terms, note().outstanding(today)),
        "rate": later(terms_wording.name_rate, cebur.terms),
        "conventions": later(terms_wording.list_conventions, cebur.terms),
        "gaps": later(list_gaps),
        "payments": later(lambda: tables.ScheduleTable(request, list_payments(cebur, today))),
        "issues": tables.IssueTable(request, queries.list_issues(user, cebur)),
        "notices": tables.NoticeTable(request, notices.notices(user).filter(note=cebur)),
        "listings": [] if user.role == Role.REPRESENTATIVE else market.listed(user).filter(security=cebur.security),
        "may_see_holders": holders.may_see_holders(user, cebur),
        "may_call": lambda: is_issuer and not calls.find_obstacle_to_calling(cebur, note(), today),
        "may_pay": is_issuer and bank_calendar().is_business_day(today),
    }
    if queries.is_party(user, cebur):
        context["debts"] = later(lambda: tables.DebtTable(request, debts.list_debts(cebur, today)))
    return render(request, "servicing/note.html", context)


def payment(request: HttpRequest, note_id: int, payment_key: str) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    cebur = queries.note(user, note_id)
    found = queries.find_payment(cebur, payment_key, day_of(now))
    is_party = queries.is_party(user, cebur)
    facts = wording.list_payment_facts(cebur.terms, found)
    correction = found.payout.corrections.order_by("id").last() if found.payout else None
    if found.payout and is_party:
        facts += wording.list_sums(found.payout)
    context = {
        "now": now,
        "note": cebur,
        "payment": found,
        "facts": facts,
        "fixing": terms_wording.describe_fixing(cebur.terms) if found.fixing_day else "",
        "gaps": wording.list_gap_facts(found.missing),
        "values": tables.ValueTable(request, wording.describe_values(found.values)),
        "correction": wording.list_correction_facts(correction, with_sums=is_party) if correction else [],
    }
    return render(request, "servicing/payment.html", context)


@edits_in_turn("note_id")
def appoint(request: HttpRequest, note_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    cebur = queries.note(user, note_id)
    form = forms.RepresentativeForm(posted(request), initial={"representative": queries.get_representative(cebur)})
    hint_if_empty(form, representative=linked(_("First add an organisation with this role."), "new-organisation"))
    return act(
        request,
        form,
        lambda data: appoint_representative(by=user, note=cebur, **data),
        title=f"{_('Common representative')} · {cebur.security}",
        intro=_("It publishes the note's notices and sees its list of holders. The holders are told."),
        submit=_("Appoint"),
        back=reverse("note", args=[cebur.pk]),
    )
