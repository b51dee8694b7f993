from collections.abc import Callable
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act, press
from apps.core.edits import edits_in_turn
from apps.core.figures import in_words
from apps.core.forms import hint_if_empty, linked, offering, posted, show_refusal
from apps.core.refusals import Refusal
from apps.custody import documents, forms, tables, topics
from apps.custody.models import HOLDING, Account, Status
from apps.custody.queries import accounts as queries
from apps.custody.queries import settlements
from apps.custody.queries.accounts import HOLDERS, VIEWERS, Statement
from apps.custody.services import accounts
from apps.notifications import live
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role
from apps.participants.queries import directory


def stream(request: HttpRequest) -> HttpResponse:
    viewer(request, *VIEWERS)
    return live.stream(topics.LEDGER)


def positions(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    text = request.GET.get("q", "")
    table = tables.PositionTable(request, queries.matching(queries.positions(user), text))
    if text:
        table.when_empty = gettext_lazy("Nothing matches.")
    context = {
        "now": clock.now(),
        "positions": table,
        "unused": [] if text else queries.unused(user)[:50],
        "count_failed": settlements.settlements(user, status=Status.FAILED).count,
        "text": text,
    }
    return render(request, "custody/positions.html", context)


def new(request: HttpRequest) -> HttpResponse:
    user = actor(request, Role.OPERATOR, *HOLDERS)
    form = forms.AccountForm(posted(request), initial={"organisation": request.GET.get("organisation")})
    offering(form, "organisation", directory.organisations(user).filter(roles__overlap=list(HOLDERS)))
    hint_if_empty(form, organisation=linked(_("First add an organisation."), "new-organisation"))

    def open_it(data: Data) -> HttpResponse:
        return redirect("custody-account", accounts.open_account(by=user, **data).id)

    return act(request, form, open_it, title=_("Open an account"), submit=_("Open it"), back=reverse("positions"))


def _read_statement(account: Account, form: forms.PeriodForm) -> Statement:
    form.is_valid()
    return Statement.of(account, clock.today(), form.cleaned_data.get("first"), form.cleaned_data.get("last"))


def account(request: HttpRequest, account_id: int) -> HttpResponse:
    user = caller(request)
    found = queries.account(user, account_id)
    balances = tables.BalanceTable(request, queries.positions(user).filter(account=found))
    reservations = queries.reservations(user).filter(account=found, amount__gt=0).order_by("id")
    context = {
        "now": clock.now(),
        "account": found,
        "balances": balances,
        "reservations": tables.ReservationTable(request, reservations),
        "may_act": queries.may_act(user, found),
        "has_available": lambda: any(row.available for row in balances.page),
        **_describe_statement(request, found),
    }
    return render(request, "custody/account.html", context)


def _describe_statement(request: HttpRequest, account: Account) -> Data:
    """Returns the period's form, and the period's entries unless the form refuses it."""
    form = forms.PeriodForm(request.GET)
    try:
        period = _read_statement(account, form)
    except Refusal as refusal:
        show_refusal(form, refusal)
        return {"form": form}
    days = {"first": period.first, "last": period.last}
    return {
        "form": forms.PeriodForm(initial=days),
        "statement": period,
        "period_query": urlencode(days),
        "entries": tables.EntryTable(request, period.entries.order_by("-at", "-id")),
    }


def statement(request: HttpRequest, account_id: int, extension: str) -> HttpResponse:
    downloads.require(extension, ("pdf", *downloads.SHEETS))
    period = _read_statement(queries.account(caller(request), account_id), forms.PeriodForm(request.GET))
    return downloads.respond(documents.statement(period, extension))


def _find_own_account(request: HttpRequest, account_id: int, *roles: str) -> Account:
    return queries.account(actor(request, Role.OPERATOR, *roles), account_id)


def _spell_amount(data: Data) -> Facts:
    return [] if data["security"] else [(_("In words"), in_words(data["amount"]))]


def _move(
    request: HttpRequest,
    found: Account,
    form: forms.MoveForm,
    service: Callable[..., int],
    verb: str,
    *,
    is_reviewed: bool = True,
) -> HttpResponse:
    offering(form, "security", queries.register(caller(request)).filter(ended_on=None))
    return act(
        request,
        form,
        lambda data: service(by=caller(request), account=found, **data),
        title=f"{verb} · {found}",
        submit=verb,
        back=reverse("custody-account", args=[found.id]),
        review=_spell_amount if is_reviewed else False,
    )


def deposit(request: HttpRequest, account_id: int) -> HttpResponse:
    found = _find_own_account(request, account_id)
    return _move(request, found, forms.MoveForm(posted(request)), accounts.deposit, _("Record a deposit"))


def withdraw(request: HttpRequest, account_id: int) -> HttpResponse:
    found = _find_own_account(request, account_id)
    return _move(request, found, forms.MoveForm(posted(request)), accounts.withdraw, _("Record a withdrawal"))


def reserve(request: HttpRequest, account_id: int) -> HttpResponse:
    found = _find_own_account(request, account_id, *HOLDERS)
    return _move(request, found, forms.MoveForm(posted(request)), accounts.reserve, _("Reserve"), is_reviewed=False)


def transfer(request: HttpRequest, account_id: int) -> HttpResponse:
    found = _find_own_account(request, account_id, *HOLDERS)
    form = forms.TransferForm(posted(request))
    others = queries.accounts(caller(request)).filter(organisation=found.organisation, kind__in=HOLDING)
    offering(form, "to", others.exclude(id=found.id))
    hint_if_empty(form, to=linked(_("First open another account."), "new-account"))
    return _move(request, found, form, accounts.transfer, _("Move to another account"))


@edits_in_turn("account_id")
def set_taxable(request: HttpRequest, account_id: int) -> HttpResponse:
    user = caller(request)
    found = queries.markable_account(user, account_id)
    return act(
        request,
        forms.TaxableForm(posted(request), initial={"is_taxable": found.is_taxable}),
        lambda data: accounts.set_taxable(by=user, account=found, **data),
        title=f"{_('ISR')} · {found}",
        intro=_("A change applies from each note's next payment, to the whole of its period."),
        submit=_("Save"),
        back=reverse("custody-account", args=[found.id]),
    )


@require_POST
def release(request: HttpRequest, reservation_id: int) -> HttpResponse:
    user = caller(request)
    row = get_object_or_404(queries.reservations(user), id=reservation_id)
    back = reverse("custody-account", args=[row.account_id])
    return press(request, lambda _key: accounts.release(by=user, reservation=row), back)
