from apps.clients.models import RegisteredClient
from apps.core import sql

_REGISTER = 0x52454749


def lock_register(organisation_id: int) -> None:
    """Puts the changes of one firm's register in order. No bid waits for it."""
    sql.fetch("SELECT pg_advisory_xact_lock(%s::int, %s::int)", [_REGISTER, organisation_id])


def lock_client(client: RegisteredClient) -> RegisteredClient:
    """Returns it as it is now, under the lock that a bid for it takes to check its limits."""
    return RegisteredClient.objects.select_for_update(no_key=True).get(id=client.id)
