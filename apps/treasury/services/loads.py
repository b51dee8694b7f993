"""Brings an issuer's existing notes here. The issuer sends them, and only the operator's answer creates anything."""

import hashlib
from decimal import Decimal

from apps.awards.rules.clients import Client
from apps.clients import identifiers
from apps.clients.models import RegisteredClient
from apps.convocatorias import topics as auction_topics
from apps.convocatorias.models import EarlierIssue, Programme
from apps.convocatorias.services.locks import lock_issuer
from apps.core import audit, clock, idempotency
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import Account, Movement, Security
from apps.custody.queries.accounts import holders_of
from apps.custody.services import ledger, securities
from apps.exchange.services import listings
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.pricing import Pricer
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import operators, staff
from apps.placements.services.accounts import open_client_account
from apps.servicing.models import Servicing
from apps.treasury import letters
from apps.treasury.models import Load, LoadState
from apps.treasury.queries import loads
from apps.treasury.queries.loads import Line
from apps.treasury.rules.listed import Holder, write_note


def submit_sheet(*, by: User, programme: Programme, data: bytes, key: str) -> int:
    """Sends a sheet to the operator, and returns the load's id. Its tickers and numbers are kept for it meanwhile."""
    require(by.role == Role.ISSUER and by.organisation_id == programme.issuer_id)
    request = idempotency.fingerprint("submit debt", programme.id, hashlib.sha256(data).hexdigest())
    return idempotency.once(user_id=by.id, key=key, request=request, action=lambda: _submit(by, programme, data))


def _submit(by: User, programme: Programme, data: bytes) -> int:
    lock_issuer(programme.issuer_id)
    programme.refresh_from_db()
    preview = loads.preview_sheet(programme, data)
    refuse_any(preview.obstacles)
    notes = [line.listed for line in preview.lines]
    load = Load.objects.create(programme=programme, stored_notes=list(map(write_note, notes)), by=by, at=clock.now())
    EarlierIssue.objects.bulk_create(
        EarlierIssue(programme=programme, ticker=one.ticker, isin=one.isin, issue_number=one.issue_number, pesos=0)
        for one in notes
    )
    notify(operators(), letters.submitted, load=load.id, issuer=programme.issuer.name)
    audit.record(by, audit.Action.DEBT_SUBMITTED, load)
    live.changed(auction_topics.BOARD)
    return load.id


def _lock_pending(load: Load) -> Load:
    lock_issuer(load.programme.issuer_id)
    load = Load.objects.select_related("programme__issuer").get(id=load.id)
    if load.state != LoadState.PENDING:
        raise Conflict("already_answered", _("This load was already answered or withdrawn."))
    return load


def _close(load: Load, state: LoadState, by: User, reason: str = "") -> int:
    load.state = state
    load.answered_by = by
    load.answered_at = clock.now()
    load.reason = reason
    load.save()
    EarlierIssue.objects.filter(ticker__in=[listed.ticker for listed in load.notes], note=None).delete()
    issuer = load.programme.issuer
    told = operators() if state == LoadState.WITHDRAWN else staff(issuer.id, Role.ISSUER)
    notify(told, letters.ANSWERS[state], load=load.id, issuer=issuer.name)
    audit.record(by, audit.Action.DEBT_LOADED if state == LoadState.LOADED else audit.Action.DEBT_DROPPED, load)
    live.changed(auction_topics.BOARD)
    return load.id


@idempotency.keyed("apps.treasury.services.loads.withdraw_load", "load")
def withdraw_load(*, by: User, load: Load, key: str) -> int:
    require(by.role == Role.ISSUER and by.organisation_id == load.programme.issuer_id)
    return _close(_lock_pending(load), LoadState.WITHDRAWN, by)


@idempotency.keyed("apps.treasury.services.loads.decline_load", "load reason")
def decline_load(*, by: User, load: Load, reason: str, key: str) -> int:
    require(by.role == Role.OPERATOR)
    return _close(_lock_pending(load), LoadState.DECLINED, by, reason)


@idempotency.keyed("apps.treasury.services.loads.confirm_load", "load")
def confirm_load(*, by: User, load: Load, key: str) -> int:
    """Creates every note of a load with its titles, or none. Only the operator knows what the depository holds."""
    require(by.role == Role.OPERATOR)
    ledger.lock_all()
    load = _lock_pending(load)
    preview = loads.preview_load(load)
    if problems := [*preview.obstacles, *preview.waits]:
        raise Conflict.of(problems)
    firms = Organisation.objects.in_bulk(field_name="code")
    for line in preview.lines:
        _create_note(load.programme.issuer, line, firms)
    live.changed(topics.LEDGER)
    return _close(load, LoadState.LOADED, by)


def _create_note(issuer: Organisation, line: Line, firms: dict[str, Organisation]) -> None:
    listed = line.listed
    note = securities.register_note(symbol=listed.ticker, issuer=issuer, terms=listed.terms, loaded_on=line.today)
    EarlierIssue.objects.filter(ticker=listed.ticker).update(note=note, pesos=line.pesos)
    Servicing.objects.create(note=note, next_look=line.today)
    here = [holder for holder in listed.holders if holder.custodian]
    held = [(_open_account(firms[holder.custodian], holder), holder.titles) for holder in here]
    _post_titles(issuer, note.security, listed.titles, held)
    if line.today < line.note.market.calendar.shift(line.note.redeemed_on, -1):
        listings.list_everywhere(note.security, _find_starting_price(line))
    custodians = {firms[holder.custodian].id for holder in here}
    notify(holders_of(*custodians), letters.deposited, note=note.pk, symbol=listed.ticker)


def _post_titles(issuer: Organisation, security: Security, titles: int, held: list[tuple[Account, int]]) -> None:
    """Every title is issued and leaves, as it once did. Those held here come back, and so may the rest, by deposit."""
    outside = ledger.outside().id
    own = ledger.own_account(issuer.id).id
    source = f"load:{security.id}"
    ledger.move(source, Movement.ISSUE, security.symbol, (outside, own, security.id, titles))
    ledger.move(f"{source}:out", Movement.WITHDRAWAL, security.symbol, (own, outside, security.id, titles))
    deposits = [(outside, account.id, security.id, count) for account, count in held]
    ledger.move(f"{source}:in", Movement.DEPOSIT, security.symbol, *deposits)


def _open_account(firm: Organisation, holder: Holder) -> Account:
    """An RFC that one client of the firm's register has leads to that client's account, however its name is spelt."""
    if identifiers.identifies(holder.rfc):
        entries = list(RegisteredClient.objects.filter(organisation=firm, rfc=holder.rfc)[:2])
        if len(entries) == 1:
            [entry] = entries
            client = Client(name=entry.name, id=entry.id, contract=entry.contract, rfc=entry.rfc)
            return open_client_account(firm.id, client)
    return ledger.client_account(firm.id, holder.name)


def _find_starting_price(line: Line) -> Decimal:
    """Returns the pesos of a title at its own rate, or at par if its reference is too old to price it."""
    note = line.note
    try:
        price = Pricer(note, line.today).find_clean(note.terms.rate)
    except Refusal:
        price = note.outstanding(line.today)
    return round_half_up(price * note.require_unit(line.today), 4)
