"""A client's own system (DMA). Its orders are instructions to the book, which its brokerage checks and routes."""

import secrets
from contextlib import suppress
from datetime import datetime

from django.db.models import QuerySet
from msgspec.structs import asdict

from apps.core.refusals import Refusal
from apps.exchange.models import Listing
from apps.exchange.rules.tickets import Ticket
from apps.fix.queries import stories
from apps.fix.rules import tags, terms
from apps.fix.rules.orders import ReportedOrder, Request
from apps.fix.rules.wire import Message, Reply
from apps.fix.services import blotter, client_reports
from apps.fix.services.desk import Desk, Reports
from apps.orders import models
from apps.orders.models import AMENDABLE
from apps.orders.services import instructions
from apps.orders.services.records import Origin


def _make_key() -> str:
    """Returns a new key, since sequence numbers and ClOrdIDs have already told a retry from a new request."""
    return f"fix-{secrets.token_hex(16)}"


class ClientDesk(Desk):
    """Its cursor is the last of its brokerage's events that it has been told of."""

    # Each takes the brokerage's lock until the commit, and other clients' instructions must get their turn.
    batch_size = 1
    makes_news = True

    def listings(self) -> QuerySet[Listing]:
        member = {"venue__memberships__organisation": self.user.organisation_id, "venue__memberships__is_active": True}
        return Listing.objects.filter(**member)

    def enter(self, message: Message, wanted: Ticket, now: datetime) -> tuple[ReportedOrder, list[Reply]]:
        if not message[tags.ACCOUNT]:
            raise Refusal("unknown_account", "Account (1) is required, and is the contract's number.")
        brokerage = self.user.organisation_id
        if str(brokerage) not in self.session.cursors:
            self.session.cursors[str(brokerage)] = stories.heads().get(brokerage, 0)
        given = {name: value for name, value in asdict(wanted).items() if name != "short_for"}
        asked = instructions.Terms(symbol=message[tags.SYMBOL], venue=message[tags.EX_DESTINATION] or None, **given)
        origin = self._origin(message[tags.CL_ORD_ID])
        made = instructions.take_instruction(
            by=self.user, account=message[tags.ACCOUNT], terms=asked, origin=origin, key=_make_key()
        )
        order = ReportedOrder.of(message, wanted, made)
        instruction = models.Instruction.objects.get(id=made)
        return order, [order.accepted(instruction.at, instruction.folio)]

    def cancel(self, order: ReportedOrder, name: str, now: datetime) -> list[Reply]:
        made = instructions.cancel_order(
            by=self.user, order=_load_order(order), origin=self._origin(name), key=_make_key()
        )
        return [order.asked(now, Request(name, made))]

    def replace(self, order: ReportedOrder, name: str, wanted: Ticket, now: datetime) -> list[Reply]:
        changes = terms.changes(order.terms, wanted, may_change=AMENDABLE)
        if "qty" in changes:
            # The brokerage still counts the titles of a cancelled trade as done.
            changes["qty"] += order.voided
        origin = self._origin(name)
        made = instructions.amend_order(
            by=self.user, order=_load_order(order), changes=changes, origin=origin, key=_make_key()
        )
        request = Request(name, made, wanted)
        order.requests.append(request)
        return [client_reports.report_amendment(order, models.Instruction.objects.get(id=made), request)]

    def report(self, now: datetime, *, is_thorough: bool) -> Reports:
        return client_reports.report_news(self.session, now)

    def cancel_all(self, now: datetime) -> None:
        for order in blotter.list_open_orders(self.session.id):
            # It may have just ended, or already be on its way out.
            row = _load_order(order)
            if row.is_open:
                with suppress(Refusal):
                    instructions.cancel_order(
                        by=self.user, order=row, origin=self._origin("disconnected"), key=_make_key()
                    )

    def _origin(self, name: str) -> Origin:
        """Returns an origin whose reference leads from an instruction to the message that gave it."""
        return Origin(models.Channel.DMA, reference=f"{self.session.sender} {name}")


def _load_order(order: ReportedOrder) -> models.Order:
    return models.Order.objects.get(pk=order.id)
