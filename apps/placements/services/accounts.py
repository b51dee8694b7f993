"""Chooses the custody account that a client's award is delivered to."""

from apps.awards.rules.clients import Client
from apps.clients.models import RegisteredClient
from apps.clients.rules import fold_name
from apps.custody.models import Account, AccountKind
from apps.custody.services import ledger
from apps.placements.models import ClientAccount


def open_client_account(organisation_id: int, client: Client) -> Account:
    """Returns the account that the firm keeps for a client. The caller holds the whole ledger's lock.

    It is never a brokerage's contract. The firm pays for an award and passes it on free of payment, so a contract
    would get titles that it was not charged for.
    """
    if client.id is None:
        return ledger.client_account(organisation_id, client.name)
    if link := ClientAccount.objects.select_related("account").filter(client_id=client.id).first():
        return link.account
    account = _find_earlier_account(organisation_id, client) or _open_new_account(organisation_id, client)
    ClientAccount.objects.create(client_id=client.id, account=account)
    return account


def _find_earlier_account(organisation_id: int, client: Client) -> Account | None:
    """Returns an account that was opened in this client's name, if it can be no other entry's."""
    unclaimed = Account.objects.filter(organisation_id=organisation_id, kind=AccountKind.CLIENT).exclude(
        id__in=ClientAccount.objects.values("account")
    )
    if exact := unclaimed.filter(client=client.label).first():
        return exact
    folded = fold_name(client.name)
    if RegisteredClient.objects.filter(organisation_id=organisation_id, folded_name=folded).count() > 1:
        return None
    return next((account for account in unclaimed.order_by("id") if fold_name(account.client) == folded), None)


def _open_new_account(organisation_id: int, client: Client) -> Account:
    # A client that was renamed keeps its account, and that keeps the name.
    is_taken = Account.objects.filter(organisation_id=organisation_id, kind=AccountKind.CLIENT, client=client.label)
    name = f"{client.label[:135]} #{client.id}" if is_taken.exists() else client.label
    return ledger.client_account(organisation_id, name)
