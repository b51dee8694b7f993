"""An issuer that is short: its part payments, and the default interest on what it pays late."""

from datetime import date
from decimal import Decimal

from django.db.models import Max

from apps.core import audit, clock, idempotency
from apps.core.money import apportion, pesos, rate_text, scaled
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Balance, Cebur, Lack, Movement, Payout, Settlement, Status
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import find_ledger_debts
from apps.custody.services import accounts, ledger, rights, settlement
from apps.custody.services.settlement import Instruction
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.servicing import letters, topics
from apps.servicing.models import Arrears, PartPayment, Servicing
from apps.servicing.queries import debts, people
from apps.servicing.queries.debts import Debt
from apps.servicing.queries.notes import is_issuer
from apps.servicing.services.locks import lock_note


def record_if_short(servicing: Servicing, payout: Payout, *, since: date) -> None:
    """Starts a payment's default interest if it failed for lack of the issuer's cash, and tells its parties."""
    if find_ledger_debts(servicing.note).filter(source__in=payout.sources, buyer_lacks=Lack.CASH).exists():
        Arrears.objects.create(payout=payout, since=since)
        notify(people.list_parties(servicing), letters.overdue, payout=payout.id, symbol=str(payout.note.security))


def follow_arrears(servicing: Servicing, today: date) -> None:
    """Charges the default interest of each late payment that has now been made. It needs the ledger's lock."""
    cebur = servicing.note
    failing = find_ledger_debts(cebur).filter(buyer_lacks=Lack.CASH).values("source")
    # An earlier release instructed these, and nothing says why they were late until now.
    for payout in cebur.payouts.filter(arrears=None, source__in=failing):
        record_if_short(servicing, payout, since=today)
    if _charge_default_interest(cebur, today) and bank_calendar().is_business_day(today):
        settlement.settle_now()


def _charge_default_interest(cebur: Cebur, today: date) -> bool:
    """Instructs it for each late payment that has been made and has its rate. Returns whether there was one."""
    is_charged = False
    for group in debts.group_running_arrears(cebur):
        sources = [source for arrears in group for source in arrears.payout.sources]
        if find_ledger_debts(cebur).filter(source__in=sources).exists():
            continue
        rate = debts.find_overdue_rate(group, load_note(cebur, bank_calendar()))
        if rate is None:
            continue
        owed = debts.share_default_interest(group, rate, today)
        payout = group[-1].payout
        memo = f"{cebur.security} #{payout.number} · {rate_text(rate + cebur.terms.default_margin)}%"
        rights.pay_holders(cebur.security, payout.arrears_source, Movement.ARREARS, memo, owed, today)
        Arrears.objects.filter(pk__in=[arrears.pk for arrears in group]).update(charged_on=today, rate=rate)
        Arrears.objects.filter(payout=payout).update(charged=sum(owed.values()))
        is_charged = True
        live.changed(topics.NOTES)
    return is_charged


def find_obstacle_to_paying(owed: list[Debt], today: date) -> Conflict | None:
    if not owed:
        return Conflict("nothing_overdue", _("Nothing is overdue on this note."))
    if not bank_calendar().is_business_day(today):
        return Conflict("not_business_day", _("Payments are made on business days only."))
    return None


def count_cash(cebur: Cebur) -> int:
    """Returns the centavos that the issuer can pay with: all but what is reserved, or committed to an order."""
    balance = Balance.objects.filter(account=ledger.own_account(cebur.security.issuer_id), security=None).first()
    return max(0, balance.total - balance.set_aside) if balance else 0


def plan_part_payment(cebur: Cebur, amount: Decimal, overdue: Decimal | None = None) -> list[Debt]:
    """Returns the part of each debt that an amount would pay today, or refuses it.

    `overdue` is all that was owed when its user last looked.
    """
    today = clock.today()
    centavos = accounts.whole_units(amount, None)
    owed = debts.list_debts(cebur, today)
    if obstacle := find_obstacle_to_paying(owed, today):
        raise obstacle
    total = scaled(sum(debt.amount for debt in owed), 2)
    if overdue is not None and overdue != total:
        message = _("What is overdue changed after you read it, so nothing was paid. It is now %(total)s.")
        raise Conflict("changed_meanwhile", message, total=pesos(total))
    if amount > total:
        raise Conflict("above_overdue", _("Only %(total)s is overdue."), attr="amount", total=pesos(total))
    if centavos > (cash := count_cash(cebur)):
        message = _("The issuer's account has only %(cash)s to pay with.")
        raise Conflict("not_available", message, attr="amount", cash=pesos(scaled(cash, 2)))
    return debts.spread_over(owed, centavos)


@idempotency.keyed("apps.servicing.services.arrears.pay_in_part", "note amount", optional="overdue")
def pay_in_part(*, by: User, note: Cebur, amount: Decimal, overdue: Decimal | None = None, key: str) -> int:
    """Pays so much of what is overdue, now. Each debt is shared in proportion to what each holder is owed."""
    require(is_issuer(by, note))
    ledger.lock_all()
    servicing = lock_note(note.pk)
    now = clock.now()
    parts = plan_part_payment(note, amount, overdue)
    payment = PartPayment.objects.create(note=note, amount=sum(part.amount for part in parts), by=by, at=now)
    for part in parts:
        if part.kind == Movement.ARREARS:
            _charge_default_interest(note, clock.today())
        _pay_debt(note, part, payment)
    told = people.list_holders(note) | people.list_representatives(servicing)
    notify(told, letters.paid_in_part, payment=payment.id, symbol=note.security.symbol)
    audit.record(by, audit.Action.NOTE_PAID_IN_PART, note.security, amount=amount)
    live.changed(topics.NOTES)
    return payment.id


def _pay_debt(cebur: Cebur, part: Debt, payment: PartPayment) -> None:
    """Settles a part of a debt. The holders keep their titles until the last of the principal is paid."""
    rows = find_ledger_debts(cebur).filter(source=part.source)
    lines = [Instruction(*row) for row in rows.order_by("line").values_list(*Instruction._fields)]
    source = part.source
    if part.amount < sum(line.cash for line in lines):
        source = payment.name_source(part.source)
        shares = apportion(part.amount, [line.cash for line in lines])
        last_line = Settlement.objects.filter(source=part.source).aggregate(last=Max("line"))["last"]
        settlement.close(rows, Status.REPLACED)
        paid = []
        left = []
        for number, (line, share) in enumerate(zip(lines, shares, strict=True), last_line + 1):
            paid.append(line._replace(source=source, titles=0, cash=share))
            left.append(line._replace(line=number, cash=line.cash - share))
        settlement.instruct(paid + left)
        # What is left had failed already, and its parties were told then.
        rows.update(status=Status.FAILED, buyer_lacks=Lack.CASH)
    settlement.settle_now(source)
    if not lines or find_ledger_debts(cebur).filter(source=source).exists():
        raise Conflict("not_settled", _("The payment could not be settled, so nothing was paid. See its settlements."))
