"""A request for quote opens, and ends by a withdrawal or by its clock. `quotes.py` has what happens between."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction

from apps.core import clock, idempotency
from apps.core.calendar import day_of, end_of
from apps.core.fingerprints import hashed_as
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.asking import check_titles
from apps.notes.rules.pricing import Pricer
from apps.notifications import live
from apps.notifications.services import notify
from apps.otc import letters, rules, topics
from apps.otc.models import Consent, Invitation, QuoteRequest, RequestState, Side
from apps.otc.queries import people, prices
from apps.otc.services import checks
from apps.participants.access import require
from apps.participants.models import User

_ENDED: dict[str, str] = {
    RequestState.TRADED: _("This request has ended in a trade."),
    RequestState.WITHDRAWN: _("This request was withdrawn."),
    RequestState.EXPIRED: _("This request has expired."),
}


@hashed_as("OtcInquiry", "security_id side titles dealer_ids minutes", optional="settles_on account_id")
@dataclass(frozen=True, kw_only=True)
class Inquiry:
    security_id: int
    side: str
    titles: int
    dealer_ids: tuple[int, ...]
    minutes: int
    settles_on: date | None = None
    account_id: int | None = None


@transaction.atomic
def set_consent(*, by: User, asker_id: int, is_given: bool) -> None:
    """Agrees to be sent a firm's requests, or stops that. Those that are open stay so."""
    require(people.may_deal(by))
    if not people.list_others(by).filter(id=asker_id).exists():
        raise Refusal("counterparty_unknown", _("Choose another firm that holds an account."), attr="counterparty")
    if not is_given:
        Consent.objects.filter(dealer=by.organisation, asker_id=asker_id).delete()
    elif Consent.objects.get_or_create(dealer=by.organisation, asker_id=asker_id)[1]:
        notify(people.list_dealers(asker_id), letters.consented, firm=by.organisation.name)


def draft_request(by: User, inquiry: Inquiry, now: datetime) -> QuoteRequest:
    """Returns the request that an inquiry would open, unsaved, or refuses it."""
    account = checks.choose_account(by, inquiry.account_id)
    _check_dealers(by, inquiry.dealer_ids)
    if not 1 <= inquiry.minutes <= rules.LONGEST_REQUEST_MINUTES:
        raise Refusal("minutes_invalid", _("A request lasts from 1 to 30 minutes."), attr="minutes")
    settles_on = inquiry.settles_on or bank_calendar().following(day_of(now))
    note = prices.load_dealt_note(inquiry.security_id, settles_on, now)
    # Nobody could quote a note that lacks a reference value or its UDI.
    Pricer(note, settles_on).find_cash(check_titles(inquiry.titles), note.terms.face_value)
    if inquiry.side == Side.SELL:
        checks.require_titles(account, inquiry.security_id, inquiry.titles, settles_on)
    return QuoteRequest(
        asker=by.organisation,
        account=account,
        security_id=inquiry.security_id,
        side=inquiry.side,
        titles=inquiry.titles,
        settles_on=settles_on,
        by=by,
        asked_at=now,
        expires_at=min(now + timedelta(minutes=inquiry.minutes), end_of(day_of(now))),
    )


def _check_dealers(by: User, dealer_ids: Collection[int]) -> None:
    if not 1 <= len(set(dealer_ids)) <= rules.MOST_DEALERS:
        raise Refusal("dealers_invalid", _("Ask from 1 to 10 firms."), attr="dealers")
    if people.list_answering(by).filter(id__in=dealer_ids).count() != len(set(dealer_ids)):
        raise Refusal("no_consent", _("Ask only firms that have agreed to quote to yours."), attr="dealers")


@idempotency.keyed("otc.open_request", "inquiry")
def open_request(*, by: User, inquiry: Inquiry, key: str) -> int:
    request = draft_request(by, inquiry, clock.now())
    if QuoteRequest.objects.filter(asker=by.organisation, state=RequestState.OPEN).count() >= rules.MOST_OPEN_REQUESTS:
        raise Conflict("too_many_requests", _("Your firm has 200 requests open. Withdraw some first."))
    request.save()
    dealer_ids = sorted(set(inquiry.dealer_ids))
    Invitation.objects.bulk_create(Invitation(request=request, dealer_id=dealer_id) for dealer_id in dealer_ids)
    notify(people.list_dealers(*dealer_ids), letters.asked, request=request.id, symbol=request.security.symbol)
    _announce(request)
    return request.id


@idempotency.keyed("otc.withdraw_request", "request")
def withdraw_request(*, by: User, request: QuoteRequest, key: str) -> int:
    require(people.may_deal(by) and by.organisation_id == request.asker_id)
    end_request(lock_open(request.id)[0], RequestState.WITHDRAWN)
    return request.id


def lock_open(request_id: int) -> tuple[QuoteRequest, datetime]:
    """Locks a request and reads the clock, and refuses a request that has ended. It comes after the ledger's lock."""
    request = QuoteRequest.objects.select_for_update(no_key=True).get(id=request_id)
    now = clock.now()
    require_open(request, now)
    return request, now


def require_open(request: QuoteRequest, now: datetime) -> None:
    state = RequestState.EXPIRED if request.state == RequestState.OPEN and now >= request.expires_at else request.state
    if state != RequestState.OPEN:
        raise Conflict(f"request_{state}", _ENDED[state])


def end_request(request: QuoteRequest, state: RequestState) -> None:
    """The caller holds the request's lock."""
    request.state = state
    request.save(update_fields=["state"])
    _announce(request)


def _announce(request: QuoteRequest) -> None:
    dealer_ids = request.invitations.values_list("dealer", flat=True)
    live.changed(topics.asked(request.asker_id), *map(topics.incoming, dealer_ids))


@transaction.atomic
def sweep_requests() -> None:
    due = QuoteRequest.objects.filter(state=RequestState.OPEN, expires_at__lte=clock.Now())
    for request in due.select_for_update(no_key=True, skip_locked=True):
        end_request(request, RequestState.EXPIRED)
