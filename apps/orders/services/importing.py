"""Opens clients and contracts from a sheet, whole or not at all."""

from decimal import Decimal
from typing import Any
from uuid import uuid4

from django.db import transaction

from apps.core import audit
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS
from apps.custody import topics
from apps.custody.models import Movement, Security
from apps.custody.services import accounts, ledger
from apps.notifications import live
from apps.orders.models import Capacity, Client, ClientKind, Contract
from apps.orders.rules.sheet import Opening, Sheet, read_sheet
from apps.orders.services import clients, register
from apps.orders.services.firm import Firm, locked
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff

Holdings = list[tuple[Contract, Security | None, int]]


def _find_or_add_client(firm: Firm, terms: dict[str, Any]) -> Client:
    """Returns a row's client. The same RFC is the same client, so the row must agree with what is known of it."""
    own: dict[str, Any] = {name: terms[name] for name in ("name", "tax_id", "kind") if name in terms}
    if "adviser" in terms:
        own["adviser"] = staff(firm.id, Role.ADVISER).filter(username=terms["adviser"]).first()
        if own["adviser"] is None:
            raise Refusal("not_an_adviser", _("Choose one of the firm's advisers."))
    known = firm.brokerage.clients.filter(tax_id=own["tax_id"]).first() if own.get("tax_id") else None
    if known is None:
        return clients.write_client(firm, Client(kind=ClientKind.INDIVIDUAL), own)
    if known.name.casefold() != own["name"].casefold():
        raise Refusal("already_taken", _("Another client has this RFC."))
    if own.get("kind", known.kind) != known.kind:
        message = _("The client with this RFC is of another type. Correct the row or the client.")
        raise Refusal("client_differs", message)
    if own.get("adviser", known.adviser) != known.adviser:
        message = _("The client with this RFC has another adviser. Correct the row or the client.")
        raise Refusal("client_differs", message)
    return known


def _open_contract(firm: Firm, number: str, opening: Opening, securities: dict[str, Security]) -> Holdings:
    """Opens one of the sheet's contracts, and returns the cash and the titles that it is to start with."""
    terms = opening.terms
    client = _find_or_add_client(firm, opening.terms)
    own: dict[str, Any] = {
        name: terms[name] for name in ("is_discretionary", "commission_pct", "starts_on", "ends_on") if name in terms
    }
    contract = clients.write_contract(firm, Contract(client=client, number=number), own)
    if client.kind == ClientKind.INDIVIDUAL:
        contract.people.create(name=client.name, capacity=Capacity.HOLDER)
    for name in terms.get("people", ()):
        contract.people.get_or_create(name=name, defaults={"capacity": Capacity.ATTORNEY})
    if unknown := opening.positions.keys() - securities.keys():
        raise Refusal("unknown_symbol", _("There is no security called %(symbol)s."), symbol=min(unknown))
    held = [(None, terms.get("cash")), *((securities[symbol], Decimal(n)) for symbol, n in opening.positions.items())]
    return [(contract, asset, accounts.whole_units(amount, asset)) for asset, amount in held if amount]


@transaction.atomic
def import_clients(*, by: User, data: bytes) -> Sheet:
    """Opens the sheet's contracts, and returns it as it was read. Positions come out of the firm's account."""
    require(by.role == Role.BACK_OFFICE)
    sheet = read_sheet(data)
    problems: list[Problem] = []
    holdings: Holdings = []
    with locked(by.organisation_id) as firm:
        securities = {one.symbol: one for one in Security.objects.filter(ended_on=None)}
        for number, opening in sheet.openings.items():
            try:
                holdings += _open_contract(firm, number, opening, securities)
            except Refusal as refusal:
                params = {"row": opening.row, "number": number, "cause": refusal.problems[0]}
                problems.append(
                    Problem(refusal.code, _("Row %(row)s, contract %(number)s: %(cause)s"), "sheet", params)
                )
        refuse_any(problems[:MOST_PROBLEMS])
        own = firm.brokerage.account
        for asset in {asset for _contract, asset, _amount in holdings}:
            try:
                ledger.require_available(own, asset, sum(amount for _c, one, amount in holdings if one == asset))
            except Refusal as refusal:
                message = _(
                    "Opening positions come from the firm's own account, so have them deposited first. %(cause)s"
                )
                raise Refusal(refusal.code, message, attr="sheet", cause=refusal.problems[0]) from None
        moves = [
            (own.id, contract.account_id, asset.id if asset else None, amount) for contract, asset, amount in holdings
        ]
        ledger.move(uuid4().hex, Movement.TRANSFER, "", *moves)
        opened = firm.brokerage.contracts.filter(number__in=sheet.openings).select_related("client").order_by("id")
        register.register_contracts(firm, opened)
    audit.record(by, audit.Action.CLIENTS_IMPORTED, by.organisation, contracts=len(sheet.openings))
    live.changed(topics.LEDGER)
    return sheet
