"""A value that is corrected after a payment used it changes no payment. It raises an alert with the difference."""

from dataclasses import replace
from datetime import date

from django.db import transaction

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.custody.models import Payout, Settlement
from apps.custody.models.payouts import read_values, write_values
from apps.custody.queries.holders import count_holdings
from apps.custody.queries.notes import load_note
from apps.custody.services import ledger
from apps.notes.rules import dues
from apps.notes.rules.dues import Entitlement, UsedValue
from apps.notifications import live
from apps.notifications.services import notify
from apps.rates.queries.market import load_market
from apps.rates.rules.market import Market
from apps.servicing import letters, topics
from apps.servicing.models import Correction
from apps.servicing.queries import people
from apps.servicing.queries.debts import find_due
from apps.servicing.services.locks import lock_note


def _list_changes(used: list[UsedValue], market: Market) -> list[UsedValue]:
    """Returns the values that would now be taken in place of those that were."""
    changes = []
    for value in used:
        now = market.get_series(value.series).find_value(value.day)
        if now and now.figure != value.figure:
            changes.append(value._replace(dated=now.day, figure=now.figure))
    return changes


def find_suspects() -> list[int]:
    """Returns the payments whose values stand otherwise than when they were made, or last alerted of."""
    stored = Payout.objects.exclude(stored_values=[]).values_list("id", "stored_values")
    used = {payout_id: read_values(values) for payout_id, values in stored}
    codes = {value.series for values in used.values() for value in values}
    market = load_market(codes, bank_calendar(), since=date.min)
    alerted = dict(Correction.objects.order_by("id").values_list("payout", "stored_values"))
    return [
        payout_id
        for payout_id, values in used.items()
        if _list_changes(values, market) != read_values(alerted.get(payout_id, []))
    ]


@transaction.atomic
def check_payout(payout_id: int) -> None:
    """Records and alerts of what a payment would have been with today's values, once for each correction."""
    payout = Payout.objects.select_related("note__security").get(id=payout_id)
    servicing = lock_note(payout.note_id)
    note = load_note(payout.note, bank_calendar())
    changes = _list_changes(payout.used_values, note.market)
    latest = payout.corrections.order_by("id").last()
    if changes == (latest.changed_values if latest else []):
        return
    working = dues.work_out(replace(note, paid={}), find_due(payout, note))
    correction = Correction(payout=payout, stored_values=write_values(changes), rate=working.rate, at=clock.now())
    if working.entitlement:
        correction.amount = working.entitlement.total
        correction.difference = _sum_payments(payout, working.entitlement) - payout.interest_due - payout.principal_due
    correction.save()
    symbol = payout.note.security.symbol
    notify(people.list_overseers(servicing), letters.corrected, correction=correction.id, symbol=symbol)
    live.changed(topics.NOTES)


def _sum_payments(payout: Payout, entitlement: Entitlement) -> int:
    """Returns the centavos that a payment's holders would have been paid."""
    security = payout.note.security
    if payout.is_last:
        held = dict(Settlement.objects.filter(source=payout.source, titles__gt=0).values_list("seller", "titles"))
    else:
        held = count_holdings(security, payout.record_on)
        held.pop(ledger.own_account(security.issuer_id).id, None)
    return sum(sum(entitlement.pay(titles)) for titles in held.values())
