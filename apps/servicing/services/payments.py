"""Pays a note's interest, repayments and calls as they fall due. The caller holds the ledger's lock and the note's."""

from datetime import date

from apps.clearing.services import trades as clearing
from apps.core.money import rate_text
from apps.custody.models import Cebur, Payout, Period, Security, Status
from apps.custody.models.payouts import write_values
from apps.custody.queries.payments import list_unpaid_dues, show_rate
from apps.custody.services import rights, settlement
from apps.notes.rules import dues
from apps.notes.rules.dues import Due, Working
from apps.notes.rules.note import Note
from apps.notifications import live
from apps.placements.models import Placement
from apps.placements.services import awards
from apps.rates.rules.market import MissingValue
from apps.servicing import topics
from apps.servicing.models import Servicing
from apps.servicing.services import arrears, tax


def pay_dues(servicing: Servicing, note: Note, placements: list[Placement], today: date) -> None:
    """Instructs each payment that is due and has its values, and settles it at once if the issuer can cover it."""
    cebur = servicing.note
    fallen_due = {source: due for source, due in list_unpaid_dues(cebur, note).items() if due.due_on <= today}
    if not fallen_due or not note.market.calendar.is_business_day(today):
        return
    are_trades_cleared = _clear_trades(cebur.security)
    payouts = []
    for source, due in fallen_due.items():
        working = dues.work_out(note, due)
        if are_trades_cleared and working.entitlement:
            payouts.append(_instruct(cebur, note, placements, source, due, working))
        elif source not in servicing.waited:
            servicing.waited.append(source)
    if not payouts:
        return
    settlement.settle_now()
    for payout in payouts:
        arrears.record_if_short(servicing, payout, since=today if payout.source in servicing.waited else payout.due_on)
        tax.assess_former_holders(payout)
    live.changed(topics.NOTES)


def _clear_trades(security: Security) -> bool:
    """Gives the note's trades their settlements, and returns whether all have one. Until then nobody is paid."""
    try:
        clearing.catch_up(security.listings.all())
    except MissingValue:
        return False
    return True


def _instruct(cebur: Cebur, note: Note, placements: list[Placement], source: str, due: Due, working: Working) -> Payout:
    assert working.entitlement and working.unit
    period = due.period
    payout = Payout(
        note=cebur,
        source=source,
        kind=due.kind,
        number=period.number,
        earned_until=due.earned_until,
        record_on=note.market.calendar.shift(due.due_on, -1),
        due_on=due.due_on,
        is_last=due.is_last,
        interest=working.entitlement.interest,
        principal=working.entitlement.principal,
        reference=working.reference,
        rate=working.rate,
        unit=working.unit,
        stored_values=write_values(working.values),
    )
    _cancel_unpaid_awards(placements, payout)
    memo = cebur.security.symbol
    if due.kind == dues.INTEREST:
        assert working.rate is not None
        dates = {"starts": period.starts, "ends": period.ends, "paid_on": period.paid_on}
        Period.objects.create(note=cebur, number=period.number, rate=working.rate, **dates)
        memo += f" #{period.number} · {show_rate(working.rate)}%"
    elif due.call:
        memo += f" · {rate_text(due.call.percent)}%"
    elif not due.is_last:
        memo += f" #{period.number}"
    rights.pay_out(payout, memo)
    return payout


def _cancel_unpaid_awards(placements: list[Placement], payout: Payout) -> None:
    """Takes its titles from a winner that has not paid by now, or it would earn on money that it never lent.

    An award at the depository never fails, as it may only lack its confirmation. The operator gives that one up.
    """
    for placement in placements:
        assert placement.placed_on
        if payout.is_last or placement.placed_on <= payout.record_on:
            settlement.close(awards.find_settlements(placement).filter(status=Status.FAILED), Status.CANCELLED)
