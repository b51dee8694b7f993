"""Takes the depository's confirmations, and closes the lines that have the word of every side that they need."""

from collections import Counter
from collections.abc import Iterator

from apps.core import audit, clock, idempotency
from apps.core.queries import bank_calendar
from apps.custody import topics
from apps.custody.models import Account, AccountKind, Movement, Settlement
from apps.custody.queries.accounts import HOLDERS, holders_of
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.depository import letters
from apps.depository.models import Confirmation, Upload
from apps.depository.queries.matching import Match, Outcome, match_confirmations
from apps.depository.rules.confirmations import Advice, read_confirmations
from apps.depository.rules.orders import DELIVER
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User

CONFIRMERS = (Role.OPERATOR, *HOLDERS)


@idempotency.keyed("apps.depository.services.confirming.confirm_file", "data")
def confirm_file(*, by: User, data: bytes, key: str) -> int:
    """Takes all of a file's confirmations or none, and returns the id of its upload."""
    require(by.acting_role in CONFIRMERS)
    advices = read_confirmations(data)
    # A wrong file is refused before it can hold up the ledger.
    matches = match_confirmations(by, advices)
    if any(match.new_sides for match in matches):
        matches = _take(by, advices)
    counts = Counter(match.outcome.value for match in matches)
    upload = Upload.objects.create(by=by, at=clock.now(), **{name: counts[name] for name in Outcome.values})
    confirmations = Confirmation.objects.bulk_create(
        Confirmation(upload=upload, settlement=match.row, side=side, settled_on=match.advice.settled_on)
        for match in matches
        for side in sorted(match.new_sides)
    )
    if confirmations:
        audit.record(by, audit.Action.DEPOSITORY_CONFIRMED, upload.id)
        live.changed(topics.LEDGER)
    return upload.id


def _take(by: User, advices: list[Advice]) -> list[Match]:
    ledger.lock_all()
    matches = match_confirmations(by, advices)
    if closing := [match for match in matches if match.outcome == Outcome.SETTLED]:
        _settle(closing)
    awaited = Counter(_find_other_side(match).organisation_id for match in matches if match.outcome == Outcome.WAITING)
    for organisation_id, count in awaited.items():
        notify(holders_of(organisation_id), letters.awaited, count=count)
    return matches


def _find_other_side(match: Match) -> Account:
    return match.row.buyer if DELIVER in match.new_sides else match.row.seller


def _settle(matches: list[Match]) -> None:
    """A line that was replaced after the depository had settled it is made on its own cash, and the rest is claimed."""
    late = [match for match in matches if match.target != match.row]
    rows = [match.row for match in matches if match.target == match.row]
    rows += settlement.replace_lines({match.target: match.row.cash for match in late})
    settlement.settle_confirmed(rows)
    claims = [_claim(match.target, "rest", match.target.buyer, match.target.seller, match.remainder) for match in late]
    settlement.instruct([*claims, *(claim for row in rows for claim in _pass_to_clients(row))])
    if bank_calendar().is_business_day(clock.today()):
        settlement.settle_now()


def _pass_to_clients(row: Settlement) -> Iterator[Instruction]:
    """A contract's cash is kept on the ledger, so its brokerage makes good there what it was paid or paid for it."""
    for name, account, received in (("seller", row.seller, row.cash), ("buyer", row.buyer, -row.cash)):
        if account.kind == AccountKind.CONTRACT:
            yield _claim(row, name, ledger.own_account(account.organisation_id), account, received)


def _claim(row: Settlement, name: str, payer: Account, payee: Account, cash: int) -> Instruction:
    """Negative cash goes the other way."""
    if cash < 0:
        payer, payee = payee, payer
    return Instruction(
        source=f"depository:{row.id}:{name}",
        line=0,
        kind=Movement.CLAIM,
        memo=row.memo,
        seller_id=payee.id,
        buyer_id=payer.id,
        security_id=row.security_id,
        titles=0,
        cash=abs(cash),
        owned_from=row.due_on,
        due_on=clock.today() if name == "rest" else row.due_on,
    )
