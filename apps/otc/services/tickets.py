"""One side proposes a ticket, and it binds when the other confirms that very one."""

from dataclasses import asdict, dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from apps.core import clock, idempotency
from apps.core.calendar import day_of, end_of
from apps.core.fingerprints import hashed_as
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Account
from apps.custody.services import ledger
from apps.notifications import live
from apps.notifications.services import notify
from apps.otc import letters, rules, topics
from apps.otc.models import Deal, Side, Ticket, TicketState, Trade
from apps.otc.queries import people, prices
from apps.otc.services import checks
from apps.otc.services.trades import book_trade
from apps.participants.access import require
from apps.participants.models import User

_ENDED: dict[str, str] = {
    TicketState.AGREED: _("This ticket has already been agreed."),
    TicketState.REPLACED: _("This ticket was changed. Look at the one that replaces it."),
    TicketState.WITHDRAWN: _("This ticket was withdrawn."),
    TicketState.DECLINED: _("This ticket was declined."),
    TicketState.LAPSED: _("This ticket lapsed at the end of its day."),
}


@hashed_as(
    "OtcProposal",
    "security_id side counterparty_id titles given figure",
    optional="settles_on account_id rate_again ends_on haircut reporto_rate replaces_id reporto_rate_again",
)
@dataclass(frozen=True, kw_only=True)
class Proposal:
    """`side` is the proposer's. `given` and `figure` are as `rules.price_titles` takes them."""

    security_id: int
    side: str
    counterparty_id: int
    titles: int
    given: str
    figure: Decimal
    settles_on: date | None = None
    account_id: int | None = None
    rate_again: Decimal | None = None
    ends_on: date | None = None
    haircut: Decimal | None = None
    reporto_rate: Decimal | None = None
    reporto_rate_again: Decimal | None = None
    replaces_id: int | None = None


def draft_ticket(by: User, proposal: Proposal, now: datetime) -> Ticket:
    """Returns the ticket that a proposal would make, unsaved, or refuses it."""
    account = checks.choose_account(by, proposal.account_id)
    other = people.list_others(by).filter(id=proposal.counterparty_id).first()
    if other is None:
        raise Refusal("counterparty_unknown", _("Choose another firm that holds an account."), attr="counterparty")
    settles_on = proposal.settles_on or bank_calendar().following(day_of(now))
    note = prices.load_dealt_note(proposal.security_id, settles_on, now)
    reference = prices.find_reference(proposal.security_id, now)
    priced = rules.price_titles(note, proposal.titles, settles_on, proposal.given, proposal.figure, reference)
    figures = asdict(priced)
    if (proposal.ends_on, proposal.haircut, proposal.reporto_rate) != (None, None, None):
        if proposal.ends_on is None or proposal.reporto_rate is None:
            missing = "ends_on" if proposal.ends_on is None else "reporto_rate"
            raise Refusal("reporto_incomplete", _("A reporto needs its end date and its rate."), attr=missing)
        reporto = rules.price_reporto(
            note,
            proposal.titles,
            settles_on,
            priced,
            ends_on=proposal.ends_on,
            haircut=proposal.haircut or Decimal(0),
            rate=proposal.reporto_rate,
            funding_rate=prices.find_funding_rate(day_of(now)),
        )
        figures |= asdict(reporto)
    is_selling = proposal.side == Side.SELL
    ticket = Ticket(
        security_id=proposal.security_id,
        seller=by.organisation if is_selling else other,
        buyer=other if is_selling else by.organisation,
        titles=proposal.titles,
        settles_on=settles_on,
        proposer=by.organisation,
        account=account,
        by=by,
        proposed_at=now,
        lapses_at=end_of(day_of(now)),
        replaces_id=proposal.replaces_id,
        **figures,
    )
    if is_selling:
        checks.require_titles(account, ticket.security_id, ticket.titles, settles_on, ticket.ends_on)
    checks.require_meant(ticket, proposal.rate_again)
    checks.require_reporto_meant(ticket, proposal.reporto_rate_again)
    return ticket


@idempotency.keyed("otc.propose_ticket", "proposal", optional="cash_seen")
def propose_ticket(*, by: User, proposal: Proposal, cash_seen: int | None = None, key: str) -> int:
    """Proposes a ticket, and returns its id. It reserves nothing. Either side may propose one in place of another."""
    ticket = draft_ticket(by, proposal, clock.now())
    checks.require_as_reviewed(ticket, cash_seen)
    if proposal.replaces_id:
        pair = (ticket.seller_id, ticket.buyer_id)
        if not Ticket.objects.filter(id=proposal.replaces_id, seller__in=pair, buyer__in=pair).exists():
            raise Refusal("ticket_unknown", _("There is no such ticket with this counterparty."), attr="replaces")
        _end(_lock_proposed(proposal.replaces_id)[0], TicketState.REPLACED)
    if Ticket.objects.filter(proposer=by.organisation, state=TicketState.PROPOSED).count() >= rules.MOST_OPEN_TICKETS:
        raise Conflict("too_many_tickets", _("Your firm has 200 tickets waiting. Withdraw some first."))
    ticket.save()
    notify(people.list_dealers(ticket.receiver.id), letters.proposed, ticket=ticket.id, symbol=ticket.security.symbol)
    _announce(ticket)
    return ticket.id


@idempotency.keyed("otc.confirm_ticket", "ticket", optional="account_id")
def _confirm(*, by: User, ticket: Ticket, account_id: int | None, key: str) -> int:
    account = checks.choose_account(by, account_id)
    ledger.lock(account.id, ticket.account_id)
    ticket, now = _lock_proposed(ticket.id)
    is_selling = ticket.seller_id == by.organisation_id
    _check_delivery(ticket, account, is_selling, now)
    trade = Trade(
        **{field.attname: getattr(ticket, field.attname) for field in Deal._meta.fields},
        seller_account=account if is_selling else ticket.account,
        buyer_account=ticket.account if is_selling else account,
        ticket=ticket,
        by=by,
        agreed_at=now,
    )
    _end(ticket, TicketState.AGREED)
    book_trade(trade)
    return trade.id


def confirm_ticket(
    *,
    by: User,
    ticket: Ticket,
    account_id: int | None = None,
    rate_again: Decimal | None = None,
    reporto_rate_again: Decimal | None = None,
    key: str,
) -> int:
    """Binds both sides to a ticket's figures, and returns the trade's id."""
    require(people.may_deal(by) and by.organisation_id == ticket.receiver.id)
    checks.require_meant(ticket, rate_again)
    checks.require_reporto_meant(ticket, reporto_rate_again)
    return _confirm(by=by, ticket=ticket, account_id=account_id, key=key)


def _check_delivery(ticket: Ticket, account: Account, is_selling: bool, now: datetime) -> None:
    note = prices.load_dealt_note(ticket.security_id, ticket.settles_on, now)
    if ticket.last_day >= note.redeemed_on:
        raise Conflict("called_meanwhile", _("The note has since been called for a day before this reporto ends."))
    delivery = (ticket.settles_on, ticket.ends_on)
    if is_selling:
        checks.require_titles(account, ticket.security_id, ticket.titles, *delivery)
    elif prices.count_spare(ticket.account_id, ticket.security_id, *delivery) < ticket.titles:
        # Without the figure, which is the seller's secret.
        raise Conflict("not_available", _("The seller can no longer deliver these titles."))


@idempotency.keyed("otc.drop_ticket", "ticket")
def drop_ticket(*, by: User, ticket: Ticket, key: str) -> int:
    """Withdraws a ticket for its proposer, or declines it for the other side."""
    require(people.may_deal(by) and by.organisation_id in (ticket.seller_id, ticket.buyer_id))
    ticket, _now = _lock_proposed(ticket.id)
    if by.organisation_id == ticket.proposer_id:
        _end(ticket, TicketState.WITHDRAWN)
    else:
        _end(ticket, TicketState.DECLINED)
        notify(people.list_dealers(ticket.proposer_id), letters.declined, ticket=ticket.id, symbol=str(ticket.security))
    return ticket.id


def _lock_proposed(ticket_id: int) -> tuple[Ticket, datetime]:
    """Locks a ticket and reads the clock, and refuses a ticket that has ended."""
    ticket = Ticket.objects.select_for_update().get(id=ticket_id)
    now = clock.now()
    state = TicketState.LAPSED if ticket.state == TicketState.PROPOSED and now >= ticket.lapses_at else ticket.state
    if state != TicketState.PROPOSED:
        raise Conflict(f"ticket_{state}", _ENDED[state])
    return ticket, now


def _end(ticket: Ticket, state: TicketState) -> None:
    ticket.state = state
    ticket.save(update_fields=["state"])
    _announce(ticket)


def _announce(ticket: Ticket) -> None:
    live.changed(topics.tickets(ticket.seller_id), topics.tickets(ticket.buyer_id))


@transaction.atomic
def sweep_tickets() -> None:
    due = Ticket.objects.filter(state=TicketState.PROPOSED, lapses_at__lte=clock.Now())
    for ticket in due.select_for_update(skip_locked=True):
        _end(ticket, TicketState.LAPSED)
