"""Securities loans. The lender offers, the borrower accepts, and the return is a settlement."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max

from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody import letters, topics
from apps.custody.models import OPEN, Account, Loan, LoanAnswer, LoanState, Movement, Security, Settlement, Status
from apps.custody.queries import settlements as queries
from apps.custody.queries.accounts import holders_of, may_act
from apps.custody.rules import places
from apps.custody.services import accounts, ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User

LONGEST = timedelta(days=364)


@idempotency.keyed("apps.custody.services.loans.offer", "lender borrower security titles premium due_on")
def offer(
    *,
    by: User,
    lender: Account,
    borrower: Account,
    security: Security,
    titles: int,
    premium: Decimal,
    due_on: date,
    key: str,
) -> int:
    """Offers a loan, and returns its id. The offer holds for the day, and reserves nothing."""
    require(may_act(by, lender))
    now = clock.now()
    if lender == borrower or None in (lender.organisation_id, borrower.organisation_id):
        raise Refusal("same_account", _("Choose another account."), attr="borrower")
    accounts.refuse_tax_account(borrower, "borrower")
    if not (day_of(now) < due_on <= day_of(now) + LONGEST and bank_calendar().is_business_day(due_on)):
        raise Refusal("due_invalid", _("A loan ends on a later business day, within 364 days."), attr="due_on")
    count = accounts.whole_units(Decimal(titles), security, "titles")
    cash = accounts.whole_units(premium, None, "premium") if premium else 0
    ledger.require_available(lender, security, count, "titles")
    loan = Loan.objects.create(
        lender=lender,
        borrower=borrower,
        security=security,
        titles=count,
        premium=cash,
        due_on=due_on,
        by=by,
        offered_at=now,
    )
    notify(
        holders_of(borrower.organisation_id).exclude(id=by.id), letters.loan_offered, loan=loan.id, symbol=str(security)
    )
    audit.record(by, audit.Action.LOAN_CHANGED, loan.id, offered=titles, security=security)
    live.changed(topics.LEDGER)
    return loan.id


@idempotency.keyed("apps.custody.services.loans.answer", "loan is_accepted")
def answer(*, by: User, loan: Loan, is_accepted: bool, key: str) -> int:
    """Accepts or declines an offered loan. Only the borrower accepts, but either side may say no."""
    require(may_act(by, loan.borrower) or (may_act(by, loan.lender) and not is_accepted))
    ledger.lock(loan.lender_id, loan.borrower_id)
    now = clock.now()
    loan = queries.with_state(Loan.objects.all()).get(id=loan.id)
    if queries.loan_state(loan, day_of(now)) != LoanState.OFFERED:
        raise Conflict("not_on_offer", _("This is no longer on offer."))
    LoanAnswer.objects.create(loan=loan, is_accepted=is_accepted, by=by, at=now)
    if is_accepted:
        accounts.require_current(loan.security)
        try:
            ledger.require_available(loan.lender, loan.security, loan.titles)
        except Conflict:
            # Without the figure, which is the lender's secret.
            raise Conflict("not_available", _("The lender no longer has these titles available.")) from None
        memo = f"{loan.security} #{loan.id}"
        _deliver(loan, memo, day_of(now))
        # The borrower delivers the titles and also pays, so the cash goes against the usual way.
        giving_back = Instruction(
            source=loan.source,
            line=0,
            kind=Movement.RETURN,
            memo=memo,
            seller_id=loan.borrower_id,
            buyer_id=loan.lender_id,
            security_id=loan.security_id,
            titles=loan.titles,
            cash=-loan.premium,
            owned_from=day_of(now),
            due_on=loan.due_on,
        )
        settlement.instruct([giving_back])
    audit.record(by, audit.Action.LOAN_CHANGED, loan.id, accepted=is_accepted)
    live.changed(topics.LEDGER)
    return loan.id


def _deliver(loan: Loan, memo: str, today: date) -> None:
    """Moves the titles that are lent, or instructs their delivery if the depository has to make it."""
    parties = settlement.read_parties([loan.lender_id, loan.borrower_id])
    if not (parties and places.is_at_depository(*parties.values())):
        ledger.move(loan.source, Movement.LOAN, memo, (loan.lender_id, loan.borrower_id, loan.security_id, loan.titles))
        return
    # Under the return's source, so that giving up the delivery gives up the return.
    delivery = Instruction(
        source=loan.source,
        line=1,
        kind=Movement.LOAN,
        memo=memo,
        seller_id=loan.lender_id,
        buyer_id=loan.borrower_id,
        security_id=loan.security_id,
        titles=loan.titles,
        cash=0,
        owned_from=today,
        due_on=bank_calendar().following(today),
    )
    settlement.instruct([delivery])


@idempotency.keyed("apps.custody.services.loans.return_early", "loan")
def return_early(*, by: User, loan: Loan, key: str) -> int:
    """Makes a loan fall due today, with the whole premium."""
    require(may_act(by, loan.borrower))
    ledger.lock(loan.lender_id, loan.borrower_id)
    today = clock.today()
    lines = Settlement.objects.filter(source=loan.source)
    later = lines.filter(kind=Movement.RETURN, status__in=OPEN, due_on__gt=today)
    found = [Instruction(*row) for row in later.values_list(*Instruction._fields)]
    if not found:
        raise Conflict("not_on_loan", _("This loan is not running, or is already due."))
    last = lines.aggregate(last=Max("line"))["last"]
    settlement.close(later, Status.REPLACED)
    settlement.instruct([one._replace(line=line, due_on=today) for line, one in enumerate(found, last + 1)])
    audit.record(by, audit.Action.LOAN_CHANGED, loan.id, returned=today)
    return loan.id
