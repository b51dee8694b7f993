from datetime import datetime

from django.db import transaction

from apps.convocatorias import letters
from apps.convocatorias.models import Auction, Happening, State
from apps.convocatorias.queries import auctions, isins, numbering, terms, udis
from apps.convocatorias.rules.terms import CONVENTIONS
from apps.convocatorias.services import invitations
from apps.convocatorias.services.drafts import lock_draft
from apps.convocatorias.services.timeline import record_event, tell
from apps.core import clock, idempotency
from apps.core.refusals import Conflict, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest
from apps.notes.rules.terms_text import write_terms
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import desk


def publish(*, by: User, auction: Auction, key: str, version: str = "") -> None:
    """Publishes it with any linked drafts. With a `version`, only if they still are as they were previewed."""
    require(auctions.is_issuer(by, auction))
    request = idempotency.fingerprint("publish", auction.id, version)
    idempotency.once(user_id=by.id, key=key, request=request, action=lambda: _publish(by, auction, version))


@transaction.atomic
def _publish(by: User, auction: Auction, version: str) -> int:
    group = auctions.group(lock_draft(by, auction))
    now = clock.now()
    if version and version != terms.version(terms.previews(group)):
        raise Conflict("draft_changed", _("The draft changed after you previewed it. Check it again."))
    refuse_any(terms.obstacles(group, now=now))

    freeze(group, State.PUBLISHED, by=by, now=now)
    for draft in group:
        # Only investors so far. Members are told as they are seated.
        tell(auctions.bidders(draft), letters.invitation, draft, batch="codes")
        invitations.seat_syndicate(draft, batch="codes")
        tell([*auctions.coordinators(draft), *desk()], letters.published, draft)
    return auction.id


def freeze(group: list[Auction], state: State, *, by: User, now: datetime, more: Document | None = None) -> None:
    """Gives drafts their tickers and their final terms, with `more` added. The caller holds the issuer's lock."""
    earlier = Auction.objects.exclude(state=State.DRAFT).filter(is_rehearsal=group[0].is_rehearsal)
    number = earlier.filter(issuer_id=group[0].issuer_id).count()
    issue_numbers = numbering.choose_issue_numbers(group)
    for draft in group:
        _fix_terms(draft)
        draft.ticker = numbering.choose_ticker(draft, group)
        draft.published_at = now
        draft.save()
    for place, draft in enumerate(group, 1):
        in_programme = issue_numbers.get(draft.id)
        draft.terms = terms.document(draft, group, number=number + place, issue_number=in_programme) | (more or {})
        draft.terms_hash = digest(draft.terms)
        draft.state = state
        draft.save()
        record_event(draft, Happening.PUBLISHED, at=now, by=by)


def _fix_terms(draft: Auction) -> None:
    """Writes out all that the draft left to a default or to the day's values, so that none can change it later."""
    if draft.reopens:
        draft.isin = isins.find_isin(draft.reopens.security.symbol)
    else:
        written = write_terms(draft.note_terms)
        draft.conventions = {name: written[name] for name in (*CONVENTIONS, "rounds_accrued")}
    draft.coupon_days = draft.period_days
    draft.pricing = draft.chosen_pricing
    for name, udi in udis.read_udis(draft).items():
        setattr(draft, name, udi)
