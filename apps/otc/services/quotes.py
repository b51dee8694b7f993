"""A dealer quotes, changes or pulls, and the asker hits. The request's lock gives each race one outcome."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from apps.core import clock, idempotency
from apps.core.fingerprints import hashed_as
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.services import ledger
from apps.notifications import live
from apps.notifications.services import notify
from apps.otc import letters, rules, topics
from apps.otc.models import Figures, Invitation, Quote, QuoteRequest, RequestState, Side, Trade
from apps.otc.queries import people, prices
from apps.otc.queries.requests import rank_quotes
from apps.otc.services import checks
from apps.otc.services.requests import end_request, lock_open, require_open
from apps.otc.services.trades import book_trade
from apps.participants.access import require
from apps.participants.models import User


@hashed_as("OtcOffer", "given figure", optional="account_id rate_again")
@dataclass(frozen=True, kw_only=True)
class Offer:
    """`given` and `figure` are as `rules.price_titles` takes them."""

    given: str
    figure: Decimal
    account_id: int | None = None
    rate_again: Decimal | None = None


class _DealerIsShort(Conflict):
    pass


def _find_invitation(by: User, request: QuoteRequest) -> Invitation:
    invitation = request.invitations.filter(dealer_id=by.organisation_id).first()
    require(people.may_deal(by) and invitation is not None)
    assert invitation
    return invitation


def draft_quote(by: User, request: QuoteRequest, offer: Offer, now: datetime) -> Quote:
    """Returns the quote that an offer would make, unsaved and with no version, or refuses it."""
    invitation = _find_invitation(by, request)
    require_open(request, now)
    account = checks.choose_account(by, offer.account_id)
    note = prices.load_dealt_note(request.security_id, request.settles_on, now)
    reference = prices.find_reference(request.security_id, now)
    priced = rules.price_titles(note, request.titles, request.settles_on, offer.given, offer.figure, reference)
    quote = Quote(invitation=invitation, account=account, by=by, **asdict(priced))
    if request.dealer_side == Side.SELL:
        checks.require_titles(account, request.security_id, request.titles, request.settles_on)
    checks.require_meant(quote, offer.rate_again)
    return quote


@idempotency.keyed("otc.send_quote", "request offer", optional="cash_seen")
def send_quote(*, by: User, request: QuoteRequest, offer: Offer, cash_seen: int | None = None, key: str) -> int:
    """Sends a firm quote in place of the firm's last, and returns its version."""
    # Priced before the lock, for which a hit may be waiting.
    quote = draft_quote(by, request, offer, clock.now())
    checks.require_as_reviewed(quote, cash_seen)
    request, quote.quoted_at = lock_open(request.id)
    quote.version = quote.invitation.quotes.count() + 1
    quote.save()
    _stand(quote.invitation, quote)
    return quote.version


@idempotency.keyed("otc.pull_quote", "request")
def pull_quote(*, by: User, request: QuoteRequest, key: str) -> int:
    """Takes back whichever quote of the firm stands. It is refused if the request has ended, as by a hit."""
    invitation = _find_invitation(by, request)
    lock_open(request.id)
    _stand(invitation, None)
    return request.id


def _stand(invitation: Invitation, quote: Quote | None) -> None:
    Invitation.objects.filter(id=invitation.id).update(quote=quote)
    live.changed(topics.asked(invitation.request.asker_id), topics.incoming(invitation.dealer_id))


def find_quote(request: QuoteRequest, dealer_id: int, version: int) -> Quote:
    """Returns a quote that was sent, whether or not it still stands. It is for the asker alone."""
    quotes = Quote.objects.filter(invitation__request=request, invitation__dealer_id=dealer_id, version=version)
    if quote := quotes.select_related("invitation__dealer").first():
        return quote
    raise Conflict("quote_unknown", _("That firm has sent no such quote."), attr="version")


def hit_quote(
    *, by: User, request: QuoteRequest, dealer_id: int, version: int, rate_again: Decimal | None = None, key: str
) -> int:
    """Trades on that very quote and ends the request. It returns the trade's id."""
    require(people.may_deal(by) and by.organisation_id == request.asker_id)
    quote = find_quote(request, dealer_id, version)
    checks.require_meant(quote, rate_again)
    try:
        return _trade_on(by=by, quote=quote, key=key)
    except _DealerIsShort:
        _take_down(quote)
        raise


@idempotency.keyed("otc.hit_quote", "quote")
def _trade_on(*, by: User, quote: Quote, key: str) -> int:
    ledger.lock(quote.account_id, quote.invitation.request.account_id)
    request, now = lock_open(quote.invitation.request_id)
    standing = rank_quotes(request.side, request.invitations.exclude(quote=None).select_related("quote"))
    require_standing(quote, standing)
    prices.load_dealt_note(request.security_id, request.settles_on, now)
    if request.side == Side.SELL:
        seller, buyer = request.account, quote.account
        checks.require_titles(seller, request.security_id, request.titles, request.settles_on)
    else:
        seller, buyer = quote.account, request.account
        if prices.count_spare(seller.id, request.security_id, request.settles_on) < request.titles:
            raise _DealerIsShort("quote_pulled", _("This quote was pulled before your hit arrived."))
    others = [one.quote for one in standing if one.quote and one.quote.id != quote.id]
    trade = Trade(
        **{field.attname: getattr(quote, field.attname) for field in Figures._meta.fields},
        security=request.security,
        titles=request.titles,
        settles_on=request.settles_on,
        seller_id=seller.organisation_id,
        buyer_id=buyer.organisation_id,
        seller_account=seller,
        buyer_account=buyer,
        request=request,
        quote=quote,
        next_best_rate=others[0].rate if others else None,
        by=by,
        agreed_at=now,
    )
    end_request(request, RequestState.TRADED)
    book_trade(trade)
    return trade.id


def require_standing(quote: Quote, invitations: list[Invitation]) -> None:
    current = next((one.quote_id for one in invitations if one.id == quote.invitation_id), None)
    if current is None:
        raise Conflict("quote_pulled", _("This quote was pulled before your hit arrived."))
    if current != quote.id:
        raise Conflict("quote_changed", _("This quote was changed before your hit arrived. Look at the new one."))


@transaction.atomic
def _take_down(quote: Quote) -> None:
    """Pulls an offer whose titles have gone elsewhere. Its dealer is told why, and the asker is not."""
    request, _now = lock_open(quote.invitation.request_id)
    if Invitation.objects.filter(quote=quote).exists():
        _stand(quote.invitation, None)
        dealers = people.list_dealers(quote.invitation.dealer_id)
        notify(dealers, letters.taken_down, request=request.id, symbol=request.security.symbol)
