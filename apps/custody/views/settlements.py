from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock, downloads
from apps.core.acting import act, press
from apps.core.forms import ReasonForm, posted
from apps.core.turning_back import turn_back
from apps.custody import documents, forms
from apps.custody.models import Settlement
from apps.custody.queries import accounts
from apps.custody.queries import settlements as queries
from apps.custody.services import loans, settlement
from apps.custody.tables import LoanTable, SettlementTable
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role


def _filter_settlements(request: HttpRequest) -> tuple[forms.SettlementFilter, QuerySet[Settlement]]:
    form = forms.SettlementFilter(request.GET)
    form.is_valid()
    return form, queries.settlements(caller(request), **form.cleaned_data)


def index(request: HttpRequest) -> HttpResponse:
    form, rows = _filter_settlements(request)
    context = {
        "now": clock.now(),
        "today": clock.today(),
        "form": form,
        "settlements": SettlementTable(request, rows),
        "may_drop": settlement.MAY_BE_DROPPED if caller(request).role == Role.OPERATOR else (),
    }
    return render(request, "custody/settlements.html", context)


def export(request: HttpRequest, extension: str) -> HttpResponse:
    downloads.require(extension)
    _form, rows = _filter_settlements(request)
    return downloads.respond(documents.instructions(caller(request), rows, extension))


def drop(request: HttpRequest, settlement_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    row = queries.settlement(user, settlement_id)
    if request.method == "GET" and (obstacle := settlement.find_obstacle_to_dropping(row)):
        return turn_back(request, obstacle, reverse("settlements"))
    return act(
        request,
        ReasonForm(posted(request)),
        lambda data: settlement.drop(by=user, settlement=row, **data),
        title=f"{_('Give up')} · {row.memo}",
        intro=_("It will not be tried again. Use this when the parties have settled elsewhere, or one has defaulted."),
        submit=_("Give up"),
        back=reverse("settlements"),
        review=True,
    )


def loan_list(request: HttpRequest) -> HttpResponse:
    loans_table = LoanTable(request, queries.loans(caller(request)))
    return render(request, "custody/loans.html", {"now": clock.now(), "loans": loans_table})


def new_loan(request: HttpRequest) -> HttpResponse:
    user = actor(request, Role.OPERATOR, *accounts.HOLDERS)
    return act(
        request,
        forms.LoanForm(posted(request)).offer(accounts.accounts(user), accounts.borrowers(user)),
        lambda data: loans.offer(by=user, **data),
        title=_("Offer a loan"),
        intro=_("The titles move when the borrower accepts, today. What they pay meanwhile is still yours."),
        submit=_("Offer it"),
        back=reverse("loans"),
    )


@require_POST
def answer_loan(request: HttpRequest, loan_id: int) -> HttpResponse:
    user = caller(request)
    choice = request.POST.get("do")
    loan = queries.loan(user, loan_id)

    def answer(key: str) -> int:
        if choice == "return":
            return loans.return_early(by=user, loan=loan, key=key)
        return loans.answer(by=user, loan=loan, is_accepted=choice == "accept", key=key)

    return press(request, answer, reverse("loans"))
