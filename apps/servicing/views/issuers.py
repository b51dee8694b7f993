"""What an issuer does to its note: call it, or pay part of what is overdue."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, figures
from apps.core.acting import Data, Facts, act
from apps.core.forms import posted
from apps.core.money import scaled
from apps.core.queries import bank_calendar
from apps.core.reviewed import carry
from apps.core.turning_back import turn_back
from apps.custody.queries.notes import load_note
from apps.notes.wording import describe_calls
from apps.participants.access import caller
from apps.servicing import forms, wording
from apps.servicing.queries import debts, notes
from apps.servicing.services import arrears, calls


def call(request: HttpRequest, note_id: int) -> HttpResponse:
    user = caller(request)
    cebur = notes.issued_note(user, note_id)
    today = clock.today()
    note = load_note(cebur, bank_calendar())
    back = reverse("note", args=[cebur.pk])
    obstacle = calls.find_obstacle_to_calling(cebur, note, today)
    if obstacle and request.method == "GET":
        return turn_back(request, obstacle, back)
    form = forms.CallForm(posted(request), initial={} if obstacle else {"day": calls.find_first_day(note, today)})

    def review(data: Data) -> Facts:
        called = calls.plan_call(cebur, data["day"], data["percent"])
        carry(form, calls_seen=len(called.calls) - 1)
        return wording.list_call_facts(cebur, called, data["day"], with_sums=True)

    return act(
        request,
        form,
        lambda data: calls.announce_call(by=user, note=cebur, **data),
        title=_("Call %(symbol)s") % {"symbol": cebur.security},
        intro=describe_calls(cebur.terms),
        submit=_("Announce the call"),
        back=back,
        review=review,
        done=_("The call is announced, and the holders have been told."),
    )


def pay_in_part(request: HttpRequest, note_id: int) -> HttpResponse:
    user = caller(request)
    cebur = notes.issued_note(user, note_id)
    today = clock.today()
    owed = debts.list_debts(cebur, today)
    back = reverse("note", args=[cebur.pk])
    if request.method == "GET" and (obstacle := arrears.find_obstacle_to_paying(owed, today)):
        return turn_back(request, obstacle, back)
    overdue = scaled(sum(debt.amount for debt in owed), 2)
    cash = scaled(arrears.count_cash(cebur), 2)
    form = forms.PartPaymentForm(posted(request))

    def review(data: Data) -> Facts:
        parts = arrears.plan_part_payment(cebur, data["amount"])
        carry(form, overdue=overdue)
        return [
            (_("In words"), figures.in_words(data["amount"])),
            *wording.list_part_facts(parts),
            (_("Still overdue after it"), figures.pesos(overdue - data["amount"])),
        ]

    intro = _("%(overdue)s is overdue, and your account has %(cash)s. It is paid now, with interest before principal.")
    return act(
        request,
        form,
        lambda data: arrears.pay_in_part(by=user, note=cebur, **data),
        title=f"{_('Pay in part')} · {cebur.security}",
        intro=intro % {"overdue": figures.pesos(overdue), "cash": figures.pesos(cash)},
        submit=_("Pay"),
        back=back,
        review=review,
        done=_("The holders have been paid their parts."),
    )
