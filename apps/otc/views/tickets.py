from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock, lookups, reviewed
from apps.core.acting import Data, press, take_step
from apps.core.forms import posted
from apps.core.pages import form_page
from apps.otc import wording
from apps.otc.forms import RETYPED, ConfirmingForm, ReportoForm, TicketForm
from apps.otc.models import Ticket, TicketState
from apps.otc.queries import people
from apps.otc.queries.tickets import find_ticket
from apps.otc.services import tickets
from apps.otc.views.steps import placing_refusals, read_start, show_review
from apps.participants.access import actor, caller
from apps.participants.models import User

_COPIED = ("titles", "rate", "settles_on", "ends_on", "haircut", "reporto_rate")


def new(request: HttpRequest, is_reporto: bool = False) -> HttpResponse:
    user = actor(request, *people.DEALERS)
    initial = read_start(request)
    if replaced_id := lookups.number(request.GET.get("replaces", "")):
        initial = _copy_ticket(user, find_ticket(user, replaced_id))
    form = (ReportoForm if is_reporto else TicketForm)(user, posted(request), initial=initial)
    title = _("New reporto") if is_reporto else _("New ticket")

    def review(_data: Data) -> HttpResponse:
        with placing_refusals(form):
            ticket = tickets.draft_ticket(user, form.read_proposal(), clock.now())
        reviewed.carry(form, cash_seen=ticket.cash)
        facts = [*wording.state_deal(ticket, user.organisation_id), *wording.state_account(ticket.account)]
        warning = _("It binds your firm as soon as the other confirms it. Until then you may change or withdraw it.")
        return show_review(request, form, title=title, facts=facts, submit=_("Propose"), warning=warning)

    def propose(data: Data) -> HttpResponse:
        with placing_refusals(form):
            proposal = form.read_proposal()
            ticket_id = tickets.propose_ticket(by=user, proposal=proposal, cash_seen=data["cash_seen"], key=data["key"])
        return redirect("otc-ticket", ticket_id)

    if response := take_step(request, form, propose, review=review):
        return response
    return form_page(request, form, title=title, submit=_("Review"), back=reverse("otc"), is_reviewed=True)


def _copy_ticket(user: User, ticket: Ticket) -> dict[str, Any]:
    return {
        "replaces": ticket.id,
        "side": ticket.find_side(user.organisation_id),
        "symbol": ticket.security_id,
        "counterparty": ticket.find_other(user.organisation_id),
        "account": ticket.account_id if ticket.proposer_id == user.organisation_id else None,
        **{name: getattr(ticket, name) for name in _COPIED},
    }


def ticket(request: HttpRequest, ticket_id: int) -> HttpResponse:
    """Shows a ticket. For the firm that it waits for, this is also the review before confirming."""
    user = caller(request)
    found = find_ticket(user, ticket_id)
    is_own = found.proposer_id == user.organisation_id
    form = None
    if people.may_deal(user) and not is_own:
        form = ConfirmingForm(user, posted(request), found)
        if response := _confirm(request, found, form):
            return response
        if form.is_bound:
            # It may have been refused because a colleague confirmed it, or its proposer replaced it, just then.
            found = find_ticket(user, ticket_id)
    may_act = people.may_deal(user) and found.state == TicketState.PROPOSED
    facts = wording.state_deal(found, user.organisation_id) + (wording.state_account(found.account) if is_own else [])
    context = {"now": clock.now(), "ticket": found, "facts": facts, "is_own": is_own, "may_act": may_act, "form": form}
    return render(request, "otc/ticket.html", context)


def _confirm(request: HttpRequest, ticket: Ticket, form: ConfirmingForm) -> HttpResponse | None:
    def confirm(data: Data) -> HttpResponse:
        chosen = {"account_id": form.account_id, "key": data["key"], **{name: data[name] for name in RETYPED}}
        trade_id = tickets.confirm_ticket(by=caller(request), ticket=ticket, **chosen)
        messages.success(request, _("The trade is agreed."))
        return redirect("otc-trade", trade_id)

    return take_step(request, form, confirm)


@require_POST
def drop(request: HttpRequest, ticket_id: int) -> HttpResponse:
    user = caller(request)
    found = find_ticket(user, ticket_id)
    back = reverse("otc-ticket", args=[found.id])
    return press(request, lambda key: tickets.drop_ticket(by=user, ticket=found, key=key), back)
