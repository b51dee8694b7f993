"""Clients and their contracts. A client's portal is its contract's page."""

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.allocations.queries import fills, groups, packages
from apps.core import clock
from apps.core.acting import Data, act, take_step
from apps.core.calendar import day_of, end_of
from apps.core.edits import edits_in_turn
from apps.core.figures import deadline
from apps.core.forms import SheetForm, offering, posted
from apps.core.pages import form_page, later
from apps.core.paging import page_of
from apps.core.repeats import create_once_by_form
from apps.orders import wording
from apps.orders.forms import clients as forms
from apps.orders.models import Contract
from apps.orders.queries import clients as queries
from apps.orders.queries import instructions, positions
from apps.orders.queries.clients import insider
from apps.orders.rules.eligibility import BY_KIND
from apps.orders.services import clients, importing
from apps.orders.tables.contracts import ContractTable, PositionTable
from apps.orders.tables.fills import ContractFillTable
from apps.orders.tables.instructions import InstructionTable
from apps.participants.models import Role
from apps.participants.queries.directory import staff


def portal(request: HttpRequest) -> HttpResponse:
    own = list(queries.contracts(insider(request, Role.CLIENT))[:2])
    return redirect("contract", own[0].id) if len(own) == 1 else redirect("contracts")


def index(request: HttpRequest) -> HttpResponse:
    user = insider(request)
    now = clock.now()
    text = request.GET.get("q", "")
    table = ContractTable(request, queries.directory(user, text))
    if text:
        table.when_empty = _("Nothing matches.")
    if user.role in queries.GIVERS:
        table.set_heading("state", _("Action"))
    context = {
        "now": now,
        "title": _("Contracts") if user.role == Role.CLIENT else _("Clients"),
        "today": day_of(now),
        "contracts": table,
        "text": text,
        "offers": later(packages.unanswered, user, now),
        "to_direct": later(groups.to_direct, user),
        "bare": queries.without_contract(user)[:20],
    }
    return render(request, "orders/contracts.html", context)


def _list_holdings(request: HttpRequest, held: list[positions.Position]) -> PositionTable:
    securities = [position for position in held if position.security]
    has_borrowed = any(position.borrowed for position in securities)
    return PositionTable(request, securities, exclude=() if has_borrowed else ("borrowed",))


def detail(request: HttpRequest, contract_id: int) -> HttpResponse:
    """Shows a contract. Whatever costs a query is read only if its part of the page is drawn."""
    user = insider(request)
    now = clock.now()
    today = day_of(now)
    contract = queries.contract(user, contract_id)
    held = later(positions.positions, contract, now)
    context = {
        "now": now,
        "contract": contract,
        "is_valid": contract.is_valid_on(today),
        "shortfall": later(queries.shortfall, contract.client, today),
        "may_declare": contract.client.kind not in BY_KIND,
        "positions": held,
        "holdings": lambda: _list_holdings(request, held()),
        "worth": lambda: positions.worth(held()),
        "instructions": lambda: InstructionTable(request, instructions.latest(user, contract)),
        "fills": ContractFillTable(request, fills.latest(user, contract)[:10]),
        "days": later(lambda: page_of(request, fills.confirmed_days(contract, today), 12)),
        "months": list(fills.months(contract, today)),
        "people": queries.people(user, contract),
        "agreements": queries.agreements(user, contract),
        "others": queries.siblings(user, contract)[:20],
        "offers": later(packages.unanswered, user, now, contract),
        "to_direct": lambda: groups.to_direct(user) if user.role == Role.CLIENT else (),
    }
    return render(request, "orders/contract.html", context)


@edits_in_turn("client_id")
def edit_client(request: HttpRequest, client_id: int | None = None) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)
    client = queries.client(user, client_id) if client_id else None
    form = forms.ClientForm(posted(request), initial=model_to_dict(client) if client else None, is_new=not client)
    offering(form, "adviser", staff(user.organisation_id, Role.ADVISER).order_by("name"))

    def save(data: Data) -> HttpResponse:
        if client:
            saved = clients.save_client(by=user, client=client, **data)
        else:
            saved = queries.client(user, create_once_by_form(request, lambda: clients.save_client(by=user, **data).id))
        first = queries.first_contract(saved)
        return redirect("contract", first.id) if first else redirect("new-contract", saved.id)

    return act(
        request,
        form,
        save,
        title=client.name if client else _("New client"),
        submit=_("Save"),
        back=reverse("contracts"),
    )


def _list_orders_to_shorten(contract: Contract | None, form: forms.ContractForm) -> list[tuple[str, str]]:
    """Describes each live order that the end in this form would cut short."""
    ends_on = form.cleaned_data["ends_on"] if form.is_valid() else None
    if contract is None or ends_on is None:
        return []
    return [
        (
            f"{_('Folio')} {order.instruction.folio} · {wording.standing(order)}",
            f"{deadline(order.expires_at)} → {deadline(end_of(ends_on))}",
        )
        for order in instructions.outlasting(contract, ends_on)
    ]


@edits_in_turn("contract_id")
def edit_contract(request: HttpRequest, client_id: int = 0, contract_id: int = 0) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)
    contract = queries.contract(user, contract_id) if contract_id else None
    client = queries.client(user, contract.client_id if contract else client_id)
    initial = {"starts_on": clock.today(), "is_taxable": True}
    if contract:
        initial = model_to_dict(contract) | {"is_taxable": contract.is_taxable}
    form = forms.ContractForm(posted(request), initial=initial, is_new=not contract)
    if contract:
        form.fields["number"].disabled = True
        form.fields["commission_pct"].help_text = _("Orders already given keep the one that they were given under.")

    def save(data: Data) -> HttpResponse:
        return redirect("contract", clients.save_contract(by=user, client=client, contract=contract, **data).id)

    shortened = _list_orders_to_shorten(contract, form)

    def show_shortened(_data: Data) -> HttpResponse:
        warning = _("These orders will expire with the contract, and the client will be told.")
        context = {"form": form, "title": str(contract), "submit": _("Save"), "facts": shortened, "warning": warning}
        return render(request, "core/review_page.html", context)

    if response := take_step(request, form, save, review=show_shortened if shortened else None):
        return response
    title = _("Contract") if contract else _("New contract")
    back = reverse("contract", args=[contract.id]) if contract else reverse("contracts")
    return form_page(request, form, title=title, intro=client.name, submit=_("Save"), back=back)


@edits_in_turn("person_id")
def edit_person(request: HttpRequest, contract_id: int, person_id: int = 0) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)
    contract = queries.contract(user, contract_id)
    person = queries.person(contract, person_id) if person_id else None
    form = forms.PersonForm(posted(request), initial=model_to_dict(person) if person else None, is_new=not person)
    offering(form, "user", staff(user.organisation_id, Role.CLIENT).order_by("name"))

    def save(data: Data) -> None:
        if person:
            clients.save_person(by=user, contract=contract, person=person, **data)
        else:
            create_once_by_form(request, lambda: clients.save_person(by=user, contract=contract, **data).id)

    return act(
        request,
        form,
        save,
        title=_("Authorised person"),
        intro=str(contract),
        submit=_("Save"),
        back=reverse("contract", args=[contract.id]),
    )


def upload(request: HttpRequest) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)

    def take(data: Data) -> HttpResponse:
        sheet = importing.import_clients(by=user, data=data["sheet"])
        messages.success(request, _("Contracts opened: %(count)s.") % {"count": f"{len(sheet.openings):,}"})
        for warning in sheet.warnings:
            messages.warning(request, warning.detail(_))
        return redirect("contracts")

    intro = _(
        "A CSV or XLSX with the columns Contrato and Cliente. It may also have RFC, Tipo, Promotor, Discrecional, "
        "Comisión, Inicio, Vencimiento, Autorizados, Efectivo, Emisora and Títulos. Use one row for each security. "
        "Positions come out of the firm's own account."
    )
    form = SheetForm(posted(request), request.FILES or None)
    title = _("Import clients")
    return act(request, form, take, title=title, intro=intro, submit=title, back=reverse("contracts"))
