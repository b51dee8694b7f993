"""Keeps one entry in a brokerage's register for each of its clients' contracts. Nothing here refuses."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.db.models import Q

from apps.clients import identifiers, rules
from apps.clients.models import RegisteredClient
from apps.clients.services.locks import lock_register

_MIRRORED = ("account_id", "name", "folded_name", "contract", "rfc", "is_active")


class Contracted(NamedTuple):
    """A contract as the back office has it."""

    account_id: int
    name: str
    number: str
    tax_id: str
    is_active: bool


def describe_entry(contract: Contracted) -> dict[str, object]:
    """Returns the fields of a contract's entry. The back office allows longer names than a bid does."""
    name = rules.check_name(_shorten(contract.name)) or contract.number
    return {
        "account_id": contract.account_id,
        "name": name,
        "folded_name": rules.fold_name(name),
        "contract": contract.number,
        "rfc": identifiers.compact_rfc(contract.tax_id)[:20],
        "is_active": contract.is_active,
    }


def _shorten(name: str) -> str:
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    return "".join(filter(str.isprintable, spaced))[: rules.LONGEST_NAME]


def mirror_contracts(organisation_id: int, contracts: Sequence[Contracted]) -> None:
    """Adds or updates their entries. Call it last in a transaction, as a bid for one of them waits for the commit."""
    lock_register(organisation_id)
    rows = RegisteredClient.objects.filter(organisation_id=organisation_id).order_by("id")
    wanted = [RegisteredClient(organisation_id=organisation_id, **describe_entry(one)) for one in contracts]
    known = {one.account_id: one for one in rows.filter(account__in=[one.account_id for one in contracts])}
    new = [entry for entry in wanted if entry.account_id not in known]
    is_candidate = (
        Q(contract__in=[entry.contract for entry in new])
        | Q(folded_name__in=[entry.folded_name for entry in new])
        | Q(rfc__in=[entry.rfc for entry in new if entry.rfc])
    )
    typed = list(rows.filter(is_candidate, account=None))
    by_number = {one.contract: one for one in typed if one.contract}
    unnumbered = [one for one in typed if not one.contract]
    for entry in new:
        holder = by_number.get(entry.contract)
        if holder and _is_same_client(holder, entry):
            known[entry.account_id] = holder
            continue
        if holder:
            _take_number_from(holder)
        if adopted := _find_adoptee(unnumbered, entry):
            unnumbered.remove(adopted)
            known[entry.account_id] = adopted
    RegisteredClient.objects.bulk_create(entry for entry in wanted if entry.account_id not in known)
    updates = {known[entry.account_id].id: entry for entry in wanted if entry.account_id in known}
    for entry_id, entry in sorted(updates.items()):
        fields = {name: getattr(entry, name) for name in _MIRRORED}
        rows.filter(id=entry_id).exclude(**fields).update(**fields)


def _is_same_client(typed: RegisteredClient, entry: RegisteredClient) -> bool:
    """Says whether a dealer's entry with the contract's number is of the contract's client."""
    if identifiers.identifies(typed.rfc) and typed.rfc == entry.rfc:
        return True
    return typed.folded_name == entry.folded_name or bool(rules.find_near_names(typed.name, [entry.folded_name]))


def _find_adoptee(unnumbered: list[RegisteredClient], entry: RegisteredClient) -> RegisteredClient | None:
    """Returns the dealer's entry that is the contract's client. Namesakes with two RFCs are two clients."""
    namesakes = [one for one in unnumbered if one.folded_name == entry.folded_name]
    by_name = [one for one in namesakes if not identifiers.differ(one.rfc, entry.rfc)]
    by_rfc = [one for one in unnumbered if one.rfc == entry.rfc] if identifiers.identifies(entry.rfc) else []
    return next(iter(by_name or by_rfc), None)


def _take_number_from(holder: RegisteredClient) -> None:
    """Frees a number that a dealer gave to another client, whose bids must not become the contract's."""
    row = RegisteredClient.objects.filter(id=holder.id)
    try:
        with transaction.atomic():
            row.update(contract="")
    except IntegrityError:
        # It has a namesake with no number. No contract's number is written like this.
        row.update(contract=f"?{holder.id}")
