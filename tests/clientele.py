"""A firm's registered clients, and bids that are for them."""

from decimal import Decimal

from apps.awards.services import clients
from apps.bids.rules.entry import Draft
from apps.clients.models import RegisteredClient
from apps.clients.rules import fold_name
from tests.market import key


def register(user, name, contract="", **more):
    return RegisteredClient.objects.create(
        organisation=user.organisation, name=name, folded_name=fold_name(name), contract=contract, **more
    )


def order(amount, rate, client="", reference=""):
    """`client` is an entry of the register, or free text."""
    if isinstance(client, str):
        return Draft(Decimal(amount), None, Decimal(rate), client, reference)
    return Draft(Decimal(amount), None, Decimal(rate), client.name, reference, client.id)


def correct(user, auction, folio, entry, version=None):
    """With no entry the bid becomes the own account's."""
    chosen = {"client": "", "client_id": entry and entry.id, "is_new": False}
    return clients.correct_client(by=user, auction=auction, folio=folio, **chosen, version=version, key=key())
