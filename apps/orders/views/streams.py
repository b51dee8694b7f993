"""What a brokerage's pages listen to. A client hears only of its own contracts."""

from django.http import HttpRequest, HttpResponse

from apps.custody import topics as custody_topics
from apps.notifications import live
from apps.orders import topics
from apps.orders.queries import clients
from apps.orders.queries.clients import insider
from apps.participants.models import Role, User

MOST_CONTRACTS = 100


def _list_order_topics(user: User) -> list[str]:
    if user.role != Role.CLIENT:
        return [topics.brokerage(user.organisation_id)]
    own = clients.contracts(user).values_list("id", flat=True)[:MOST_CONTRACTS]
    # A stream needs a topic to stay open, even for a client with no contract.
    return [topics.contract(0), *map(topics.contract, own)]


def orders(request: HttpRequest) -> HttpResponse:
    return live.stream(*_list_order_topics(insider(request)))


def contract(request: HttpRequest, contract_id: int) -> HttpResponse:
    """Streams the user's orders and one contract's account, for the pages that show its positions."""
    user = insider(request)
    account_id = clients.contract(user, contract_id).account_id
    return live.stream(*_list_order_topics(user), custody_topics.account(account_id))
