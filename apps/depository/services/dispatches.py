"""Makes the file that an organisation sends to the depository."""

import msgspec

from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import OPEN
from apps.custody.queries.accounts import HOLDERS
from apps.custody.services import ledger
from apps.depository.models import Dispatch, SentOrder, Stage
from apps.depository.queries import orders
from apps.depository.rules.messages import LIMITS
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User


@idempotency.keyed("apps.depository.services.dispatches.make_dispatch", "")
def make_dispatch(*, by: User, key: str) -> int:
    """Stores the cancellations that are owed and then the instructions that are ready, and returns the file's id."""
    require(by.acting_role in HOLDERS)
    # Colleagues take turns. A line that ends meanwhile is cancelled by the next file.
    ledger.lock(ledger.own_account(by.organisation_id).id)
    entries = orders.list_entries(by, orders.lines(by).filter(status__in=OPEN).order_by("due_on", "id"))
    cancellations = [sent.order.cancel() for sent in orders.list_to_cancel(by)]
    going = [*cancellations, *(entry.order for entry in entries if entry.stage == Stage.TO_SEND)][: LIMITS.rows]
    if not going:
        raise Conflict("nothing_to_send", _("There is no instruction or cancellation to send."))
    dispatch = Dispatch.objects.create(organisation_id=by.organisation_id, by=by, at=clock.now())
    SentOrder.objects.bulk_create(
        SentOrder(
            dispatch=dispatch,
            settlement_id=order.settlement_id,
            side=order.side,
            is_cancellation=order.is_cancellation,
            stored_order=msgspec.json.decode(msgspec.json.encode(order)),
        )
        for order in going
    )
    audit.record(by, audit.Action.DEPOSITORY_INSTRUCTED, dispatch.id)
    live.changed(topics.LEDGER)
    return dispatch.id
