"""A webhook of alfa's, whose colleague is a manager, and who may reach each route of events."""

from apps.events.services import webhooks
from apps.participants.models import User
from tests.access.audiences import ALFAS_FIRM, COMPLIANCE, HOLDERS, USERS, by_name

EVENTS = by_name(
    [
        (HOLDERS | COMPLIANCE, "api:firm-events"),
        (USERS, "api:webhooks"),
        (ALFAS_FIRM, "webhooks api:webhook"),
        ({"alfa"}, "webhook webhook-step api:webhook-attempts api:webhook-retry api:webhook-resend"),
    ]
)


def a_webhook(market):
    for user in (market.alfa, market.trader):
        user.is_manager = True
    User.objects.bulk_update([market.alfa, market.trader], ["is_manager"])
    # No courier runs here, so nothing is ever sent to it.
    added = webhooks.add_webhook(by=market.alfa, url="https://receiver.invalid/Canario", areas=["auctions"])
    return {"webhook_id": added.id}
