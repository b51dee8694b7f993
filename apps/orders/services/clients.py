"""What the back office keeps: the firm's clients, their contracts and who may instruct."""

import re
from typing import Any

from django.db import transaction
from django.db.models import Q

from apps.core import audit
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Account, AccountKind
from apps.custody.services.accounts import mark_taxable
from apps.orders.models import Client, ClientKind, Contract, Person
from apps.orders.rules.ranges import require_range
from apps.orders.services import register, validity
from apps.orders.services.firm import Firm, locked
from apps.participants.access import require
from apps.participants.models import Role, User

DECLARED = ("investments", "income_last_year", "income_year_before", "traded_before")


def _clean_tax_id(text: str) -> str:
    code = text.strip().upper()
    if len(code) > 20:
        raise Refusal("not_a_code", _("Write a code of up to 20 characters."), attr="tax_id")
    return code


def _set_fields(row: Any, terms: dict[str, Any]) -> None:
    for name, value in terms.items():
        setattr(row, name, value)


def write_client(firm: Firm, client: Client, terms: dict[str, Any]) -> Client:
    """Checks a client's new terms, and stores them. The caller has authorised it, and audits it."""
    if ClientKind.OWN in (client.kind, terms.get("kind")):
        raise Refusal("own_account", _("The firm's own account is not a client's."), attr="kind")
    former_name = client.name
    former_tax_id = client.tax_id
    _set_fields(client, terms)
    client.brokerage_id = firm.id
    client.tax_id = _clean_tax_id(client.tax_id)
    for name in DECLARED:
        require_range(getattr(client, name), 0, 10**15, 2, name)
    if (
        client.tax_id
        and Client.objects.filter(brokerage_id=firm.id, tax_id=client.tax_id).exclude(id=client.id).exists()
    ):
        raise Conflict("already_taken", _("Another client has this RFC."), attr="tax_id")
    adviser = client.adviser
    if adviser and (adviser.role, adviser.organisation_id) != (Role.ADVISER, firm.id):
        raise Refusal("not_an_adviser", _("Choose one of the firm's advisers."), attr="adviser")
    if client.declared_on and client.declared_on > firm.today:
        raise Refusal("future_day", _("A declaration cannot be dated in the future."), attr="declared_on")
    client.save()
    if former_name and former_name != client.name:
        _rename_people(client, former_name, former_tax_id)
    return client


def _rename_people(client: Client, former_name: str, tax_id: str) -> None:
    """Renames the client where it is an authorised person: on its own contracts, and by its RFC on others'."""
    is_the_client = Q(contract__client=client, tax_id__in=["", tax_id])
    if tax_id:
        is_the_client |= Q(contract__brokerage_id=client.brokerage_id, tax_id=tax_id)
    Person.objects.filter(is_the_client, name=former_name).update(name=client.name)


@transaction.atomic
def save_client(*, by: User, client: Client | None = None, **terms: Any) -> Client:
    """Adds or changes a client. The audit trail is read outside the firm, so it gets ids and no names."""
    require(by.role == Role.BACK_OFFICE and (client is None or client.brokerage_id == by.organisation_id))
    with locked(by.organisation_id) as firm:
        saved = write_client(firm, client or Client(), terms)
        register.register_contracts(firm, saved.contracts.all())
    audit.record(by, audit.Action.CLIENT_SAVED, saved.id, kind=saved.kind, declared_on=saved.declared_on)
    return saved


def write_contract(firm: Firm, contract: Contract, terms: dict[str, Any]) -> Contract:
    """Checks a contract's new terms, and stores them. A new one gets its custody account."""
    if contract.is_own:
        raise Refusal("own_account", _("The firm's own account is not a client's."))
    # A new contract bears ISR unless it is said not to, and one that exists stays as it is.
    is_taxable = terms.pop("is_taxable", True if contract.id is None else None)
    _set_fields(contract, terms)
    contract.starts_on = contract.starts_on or firm.today
    require_range(contract.commission_pct, 0, 5, 4, "commission_pct")
    if contract.ends_on and contract.ends_on < contract.starts_on:
        raise Refusal("dates_invalid", _("A contract cannot end before it starts."), attr="ends_on")
    if contract.id is None:
        contract.brokerage_id = firm.id
        contract.number = contract.number.strip().upper()
        if not re.fullmatch(r"[A-Z0-9][A-Z0-9-]{0,19}", contract.number):
            message = _("A contract's number is up to 20 letters, digits or hyphens.")
            raise Refusal("number_invalid", message, attr="number")
        if Contract.objects.filter(brokerage_id=firm.id, number=contract.number).exists():
            raise Conflict("already_taken", _("Another contract has this number."), attr="number")
        contract.account = Account.objects.create(
            organisation_id=firm.id, kind=AccountKind.CONTRACT, client=contract.number
        )
    if is_taxable is not None:
        mark_taxable(contract.account, is_taxable, firm.today)
    contract.save()
    return contract


@transaction.atomic
def save_contract(*, by: User, client: Client, contract: Contract | None = None, **terms: Any) -> Contract:
    """Opens or changes a contract. Its number never changes, and an individual's new one has it as holder."""
    require(by.role == Role.BACK_OFFICE and client.brokerage_id == by.organisation_id)
    if contract:
        terms.pop("number", None)
    with locked(by.organisation_id) as firm:
        saved = write_contract(firm, contract or Contract(client=client), terms)
        if contract:
            validity.fit_orders_to_contract(firm, saved)
        elif client.kind == ClientKind.INDIVIDUAL:
            saved.people.create(name=client.name, capacity="holder")
        register.register_contracts(firm, Contract.objects.filter(id=saved.id).select_related("client"))
    detail = {"commission": saved.commission_pct, "ends": saved.ends_on, "taxable": saved.account.is_taxable}
    audit.record(by, audit.Action.CONTRACT_SAVED, saved.account.number, auction_id=None, **detail)
    return saved


@transaction.atomic
def save_person(*, by: User, contract: Contract, person: Person | None = None, **terms: Any) -> Person:
    """Adds or changes someone who may instruct on a contract."""
    require(by.role == Role.BACK_OFFICE and contract.brokerage_id == by.organisation_id and not contract.is_own)
    person = person or Person(contract=contract)
    _set_fields(person, terms)
    person.tax_id = _clean_tax_id(person.tax_id)
    if person.user and (person.user.role, person.user.organisation_id) != (Role.CLIENT, by.organisation_id):
        raise Refusal("not_a_client", _("Choose one of the firm's client users."), attr="user")
    with locked(by.organisation_id):
        person.save()
    audit.record(by, audit.Action.CONTRACT_SAVED, contract.account.number, person=person.id, active=person.is_active)
    return person
