"""Gives a delivery that is instructed late what its titles were paid, or became, since their trade.

A corporate action or a payment restates the settlements that are open at that moment. A brokerage's delivery to its
client may not exist yet: its system was down, or the trade was waiting in a global or a package order.
"""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction

from django.db.models import Min, QuerySet

from apps.clearing.models import Action, Warrant
from apps.clearing.services import warrants
from apps.custody.models import Kind, Payout, Security, Settlement
from apps.custody.rules.rights import Right
from apps.custody.services import rights
from apps.exchange.models import Trade


def _find_applied_since(moment: datetime) -> list[Action]:
    statement = "SELECT * FROM clearing_action WHERE applied_at >= %s ORDER BY applied_at, id"
    return list(Action.objects.raw(statement, [moment]))


def pass_on(trade_ids: Mapping[str, int], *, since: datetime, is_overdue: bool) -> None:
    """Restates the new settlements of these sources, each given with the id of its trade.

    No trade is older than `since`. `is_overdue` says that one has reached its settlement date, before which no
    security pays interest or ends. The caller holds the locks of the accounts.
    """
    actions = _find_applied_since(since)
    if not (actions or is_overdue):
        return
    trades = Trade.objects.in_bulk(trade_ids.values())
    for action in actions:
        entitled = [source for source, trade_id in trade_ids.items() if action.is_carried_by(trades[trade_id])]
        rights.restate(_find_deliveries(entitled, action.security), action.security, action.right)

    delivered = Settlement.objects.filter(source__in=list(trade_ids)).values("security")
    for security in Security.objects.filter(id__in=delivered):
        rows = _find_deliveries(list(trade_ids), security)
        if security.kind == Kind.CEBUR:
            _pass_on_payouts(rows, security)
        if security.ended_on:
            rights.restate(rows, security, Right(cash=_find_last_payment(security), is_kept=False))


def _find_deliveries(sources: list[str], security: Security) -> QuerySet[Settlement]:
    return Settlement.objects.filter(source__in=sources, security=security, titles__gt=0)


def _pass_on_payouts(rows: QuerySet[Settlement], security: Security) -> None:
    """Passes on a note's payments before its last, as they were made."""
    first_owned = rows.aggregate(first=Min("owned_from"))["first"]
    if first_owned is None:
        return
    for payout in Payout.objects.filter(note_id=security.id, is_last=False, record_on__gte=first_owned):
        rights.restate(rows.filter(owned_from__lte=payout.record_on), security, payout.right)


def _find_last_payment(security: Security) -> Fraction:
    """Returns the pesos that a title was paid when its security ended."""
    if payout := Payout.objects.filter(note_id=security.id, is_last=True).first():
        return payout.entitlement.total
    if warrant := Warrant.objects.filter(security=security).first():
        return warrants.find_worth_at_expiry(warrant) or Fraction(0)
    return Fraction(0)
