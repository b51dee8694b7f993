"""A program's orders. Each must be valid, and its client may be free text."""

import uuid
from datetime import datetime

from apps.bids.queries.seats import entry_terms
from apps.bids.rules import entry
from apps.bids.rules.entry import Draft
from apps.bids.rules.typed import spell_draft
from apps.clients.queries import active_clients
from apps.convocatorias.models import TAKING_BIDS, Auction
from apps.core import idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.dealing.models import OrderState, PadOrder
from apps.dealing.queries import orders as queries
from apps.dealing.rules.cells import tidy_cells
from apps.dealing.services.pad import explain_change
from apps.dealing.services.writer import Edit, Writer, locked
from apps.participants.models import User


def add_order(
    *, by: User, auction: Auction, draft: Draft, caller: str, called_at: datetime | None, key: str = ""
) -> PadOrder:
    """Puts an order on the pad. It commits nobody, so its idempotency key is optional."""
    request = idempotency.fingerprint("pad", auction.id, tuple(map(str, draft)), caller, str(called_at))
    with locked(by):
        if key and (earlier := idempotency.claim(user_id=by.id, key=key, request=request)):
            return queries.order(by, earlier)
        writer = Writer(by, Edit("", 0, auction), [])
        order = writer.add(uuid.uuid4().hex, _check_order(writer, auction, draft, caller), called_at)
        _name_client(order, draft)
        writer.save()
        if key:
            idempotency.answer(user_id=by.id, key=key, given=order.id)
    return order


def change_order(
    *, by: User, order: PadOrder, auction: Auction, draft: Draft, caller: str, called_at: datetime | None
) -> None:
    """Replaces an unsent order. The caller has read it under `locked`."""
    if order.state != OrderState.UNSENT:
        raise explain_change(order)
    writer = Writer(by, Edit("", 0, auction), [])
    writer.change(order, _check_order(writer, auction, draft, caller))
    order.called_at = called_at or order.called_at
    _name_client(order, draft)
    writer.save()


def discard_order(*, by: User, order_id: int) -> None:
    with locked(by):
        order = queries.order(by, order_id)
        if order.state == OrderState.DISCARDED:
            return
        if order.state != OrderState.UNSENT:
            raise explain_change(order)
        writer = Writer(by, Edit("", 0, None), [])
        writer.discard(order)
        writer.save()


def _check_order(writer: Writer, auction: Auction, draft: Draft, caller: str) -> dict[str, str]:
    """Returns the cells of an order that could be sent."""
    if auction.phase(writer.now) not in TAKING_BIDS:
        raise Conflict("not_taking_bids", _("This auction is not taking bids."), attr="auction")
    offer = entry.check_bid(draft, entry_terms(auction))
    if draft.client_id and not active_clients(writer.by.organisation_id).filter(id=draft.client_id).exists():
        raise Refusal(
            "client_unknown", _("This client is not in the firm's register, or is inactive."), attr="client_id"
        )
    return tidy_cells({**spell_draft(offer.as_draft(draft.reference)), "ticker": auction.ticker, "caller": caller})


def _name_client(order: PadOrder, draft: Draft) -> None:
    order.registered_client_id = draft.client_id
    order.is_free_text = bool(draft.client)
