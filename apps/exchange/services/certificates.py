"""Certifies an instrument's prices for whoever asks (5.074 VIII)."""

from datetime import date, timedelta
from decimal import Decimal

from apps.core import audit, clock, idempotency, keys
from apps.core.calendar import day_of
from apps.core.money import rate_text
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import instant
from apps.exchange.models import Certificate, Listing
from apps.exchange.queries import market, prices
from apps.participants.access import require
from apps.participants.models import Role, User

FORMAT = "cebur-prices"
VERSION = 1
LONGEST = timedelta(days=366)


def _spell(value: object) -> object:
    if isinstance(value, prices.Range):
        return {name: _spell(part) for name, part in value._asdict().items()}
    if isinstance(value, Decimal):
        return rate_text(value)
    return str(value) if isinstance(value, date) else value


def _spell_day(day: prices.Day) -> dict[str, object]:
    """Returns a day's figures as JSON. Only a day with an adjustment has the fields that tell of one."""
    figures = day._asdict()
    if day.adjusted_to is None:
        del figures["adjusted_to"], figures["before_adjustment"]
    return {name: _spell(value) for name, value in figures.items()}


@idempotency.keyed("apps.exchange.services.certificates.issue", "listing first last requester")
def issue_certificate(*, by: User, listing: Listing, first: date, last: date, requester: str = "", key: str) -> int:
    """Signs a certificate and returns its id. The operator names who asked, and a member takes its own."""
    if by.role != Role.OPERATOR:
        require(by.role == Role.TRADER and market.listings(by).filter(id=listing.id).exists())
        requester = by.organisation.name
    elif not requester:
        raise Refusal("required", _("Say who asked for it."), attr="requester")
    now = clock.now()
    if not (first <= last <= day_of(now) and last - first < LONGEST):
        raise Refusal("period_invalid", _("The period ends by today, and spans at most a year."), attr="last")
    days = prices.days(listing, first, last)
    if not days:
        raise Refusal("no_prices", _("The instrument had no session in that period."), attr="first")

    document = {
        "format": FORMAT,
        "version": VERSION,
        "issued_at": instant(now),
        "requester": requester,
        "venue": listing.venue.name,
        "symbol": listing.symbol,
        "name": listing.name,
        "first": str(first),
        "last": str(last),
        "days": [_spell_day(day) for day in days],
    }
    certificate = Certificate.objects.create(listing=listing, document=keys.sign(document), by=by)
    audit.record(by, audit.Action.CERTIFICATE_ISSUED, listing, folio=certificate.id, requester=requester)
    return certificate.id
