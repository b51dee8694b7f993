"""Sends a pad's orders, as one set for each auction. Each set is taken whole or not at all, apart from the others."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction

from apps.bids.queries import seats
from apps.bids.rules.guards import Assent
from apps.bids.services import intake
from apps.bids.services.intake import Held, Origin, Taken
from apps.clients.services.names import register_name
from apps.convocatorias import topics
from apps.core import idempotency, sql
from apps.core.refusals import Conflict, Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.dealing.models import Dispatch, OrderState, PadOrder
from apps.dealing.queries import orders as queries
from apps.dealing.queries.checks import CheckedOrder, check_orders
from apps.dealing.rules.cells import spell_cells
from apps.dealing.services.pad import explain_change
from apps.dealing.services.writer import locked
from apps.notifications import live
from apps.participants.models import User


class Consent(NamedTuple):
    """What a sender saw and said: each order's stamp if it was seen, and its assent to each auction's doubts."""

    stamps: Mapping[int, str | None]
    assents: Mapping[int, Assent]
    usual_assent: Assent


def send_orders(*, by: User, consent: Consent, origin: Origin, key: str) -> Dispatch:
    """Sends the sets in the order of their closes, each in a transaction of its own."""
    intake.require_entering(by)
    request = idempotency.fingerprint("send pad", sorted(consent.stamps))
    dispatch_id = idempotency.once(user_id=by.id, key=key, request=request, action=lambda: _plan_sets(by, consent))
    while True:
        with locked(by):
            dispatch = Dispatch.objects.get(id=dispatch_id)
            untried = next((one for one in dispatch.sets if not one.keys() & {"id", "problems"}), None)
            if untried is None:
                return dispatch
            try:
                with transaction.atomic():
                    untried["id"] = str(_send_set(by, dispatch.id, untried, consent, origin))
            except Refusal as refusal:
                untried["problems"] = [problem.stored() for problem in refusal.problems]
            dispatch.save(update_fields=["sets"])


def _plan_sets(by: User, consent: Consent) -> int:
    wanted = queries.orders(by).filter(id__in=consent.stamps).exclude(auction=None)
    by_auction: dict[int, list[int]] = {}
    for order_id, auction_id in wanted.order_by("auction__closes_at", "auction_id", "id").values_list("id", "auction"):
        by_auction.setdefault(auction_id, []).append(order_id)
    unknown = consent.stamps.keys() - {order_id for ids in by_auction.values() for order_id in ids}
    message = _("Order %(number)s is not on your pad, or names no auction. Nothing was sent.")
    refuse_any(Problem("order_unknown", message, "orders", {"number": number}) for number in sorted(unknown)[:20])
    sets = [{"auction": auction_id, "orders": ids} for auction_id, ids in by_auction.items()]
    return Dispatch.objects.create(user=by, sets=sets).id


def _send_set(by: User, dispatch_id: int, planned: dict[str, Any], consent: Consent, origin: Origin) -> UUID:
    auction_id = planned["auction"]
    orders = list(queries.with_state(queries.orders(by)).filter(id__in=planned["orders"]).order_by("id"))
    checked = _check_set(by, auction_id, orders, consent.stamps)
    for one in checked:
        if one.is_new_client:
            one.client = register_name(by=by, name=one.order.client)
    seat = seats.own_seat(by, auction_id)
    sent = intake.submit(
        by=by,
        seat=seat,
        code=seat.code,
        drafts=[one.draft for one in checked],
        assent=consent.assents.get(auction_id, consent.usual_assent),
        origin=origin,
        key=idempotency.fingerprint("pad set", dispatch_id, auction_id),
    )
    return _mark_sent(orders, sent)


def _check_set(
    by: User, auction_id: int, orders: list[PadOrder], stamps: Mapping[int, str | None]
) -> list[CheckedOrder]:
    for order in orders:
        has_moved = order.auction_id != auction_id or stamps[order.id] not in (None, order.stamp)
        if has_moved or order.state != OrderState.UNSENT:
            raise Conflict.of([_name_order(order, explain_change(order).problems[0])])
    checked = check_orders(by.organisation_id, orders, [])
    refuse_any(_name_order(one.order, problem) for one in checked for problem in one.problems.values())
    return checked


def _name_order(order: PadOrder, problem: Problem) -> Problem:
    params = {"order": spell_cells({**order.cells, "ticker": ""}), "cause": problem}
    return Problem(problem.code, _("%(order)s: %(cause)s"), f"orders.{order.id}", params)


def _mark_sent(orders: list[PadOrder], sent: Taken | Held) -> UUID:
    """Ties the orders to their set. It is one statement, as the auction's lock is held until the commit."""
    set_id = sent.id if isinstance(sent, Held) else UUID(sent.receipt["receipt"])
    held_id = set_id if isinstance(sent, Held) else None
    sql.fetch(
        "UPDATE dealing_padorder SET set_id = %s, held_id = %s, place = sent.place - 1 "
        "FROM unnest(%s::bigint[]) WITH ORDINALITY AS sent (id, place) WHERE dealing_padorder.id = sent.id",
        [set_id, held_id, sql.spell_array(order.id for order in orders)],
    )
    live.changed(topics.pad(orders[0].organisation_id))
    return set_id
