"""A brokerage's contracts are also the register of clients that its bidders pick from."""

from collections.abc import Iterable
from datetime import date

from django.db.models import Q

from apps.clients.models import RegisteredClient
from apps.clients.services.contracts import Contracted, mirror_contracts
from apps.orders.models import Contract
from apps.orders.services.firm import Firm


def register_contracts(firm: Firm, contracts: Iterable[Contract]) -> None:
    """Brings their entries up to date. Whatever writes a client or a contract calls it last."""
    entries = [
        Contracted(one.account_id, one.client.name, one.number, one.client.tax_id, not _has_ended(one, firm.today))
        for one in contracts
    ]
    if entries:
        mirror_contracts(firm.id, entries)


def _has_ended(contract: Contract, today: date) -> bool:
    return contract.ends_on is not None and contract.ends_on < today


def follow_contract_ends(today: date) -> None:
    """Deactivates the entries of contracts whose last day has passed, and revives one that was extended meanwhile."""
    entries = RegisteredClient.objects.filter(account__isnull=False)
    has_ended = Q(account__in=Contract.objects.filter(ends_on__lt=today).values("account"))
    entries.filter(has_ended, is_active=True).update(is_active=False)
    entries.filter(~has_ended, is_active=False).update(is_active=True)
