import copy
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from apps.convocatorias import letters
from apps.convocatorias.models import PENDING, TAKING_BIDS, Programme, State, Tenor
from apps.convocatorias.queries import programmes
from apps.convocatorias.rules.terms import amount_problems
from apps.convocatorias.services import invitations
from apps.convocatorias.services.locks import lock_issuer
from apps.core import audit, clock
from apps.core.money import pesos
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import BIDDERS, Organisation, Role, User
from apps.participants.queries.directory import staff


@transaction.atomic
def save_programme(
    *,
    by: User,
    issuer: Organisation,
    coordinator: Organisation,
    oficio: str,
    oficio_date: date,
    valid_until: date,
    authorised: Decimal,
    tenor: str = Tenor.SHORT,
    short_term_limit: Decimal | None = None,
    rnv_number: str = "",
    programme: Programme | None = None,
) -> Programme:
    """Creates or changes a programme. A new coordinator leads drafts and later auctions. Published ones keep theirs."""
    require(programmes.may_change(by, issuer_id=issuer.id))
    if programme and programme.issuer_id != issuer.id:
        raise Refusal("issuer_fixed", _("A programme's issuer cannot change."), attr="issuer")
    if Role.ISSUER not in issuer.roles:
        raise Refusal("not_an_issuer", _("This organisation is not an issuer."), attr="issuer")
    if Role.COORDINATOR not in coordinator.roles:
        raise Refusal("not_a_coordinator", _("This organisation is not a coordinator."), attr="coordinator")
    if valid_until <= oficio_date:
        raise Refusal("validity_invalid", _("The validity must end after the Oficio's date."), attr="valid_until")
    refuse_any(amount_problems(authorised, "authorised"))
    _check_limit(tenor, short_term_limit, authorised)
    lock_issuer(issuer.id)
    saved = Programme.objects.get(id=programme.id) if programme else Programme(issuer=issuer)
    if issuer.programmes.filter(oficio=oficio).exclude(id=saved.id).exists():
        raise Conflict("already_taken", _("This issuer already has a programme under this Oficio."), attr="oficio")
    before = copy.copy(saved)
    saved.tenor = tenor
    saved.short_term_limit = None if short_term_limit is None else round(short_term_limit, 2)
    saved.coordinator = coordinator
    saved.oficio = oficio
    saved.oficio_date = oficio_date
    saved.valid_until = valid_until
    saved.authorised = round(authorised, 2)
    saved.rnv_number = rnv_number
    if saved.id:
        _check_use(saved, before)
    saved.save()
    saved.auctions.filter(state=State.DRAFT).update(coordinator=coordinator)
    audit.record(by, audit.Action.PROGRAMME_SAVED, saved, authorised=saved.authorised, valid_until=valid_until)
    return saved


def _check_limit(tenor: str, limit: Decimal | None, authorised: Decimal) -> None:
    if (tenor == Tenor.DUAL) != (limit is not None):
        message = _("A dual programme needs a limit for its short-term notes, and no other programme has one.")
        raise Refusal("limit_invalid", message, attr="short_term_limit")
    if limit is not None:
        refuse_any(amount_problems(limit, "short_term_limit"))
        if limit > authorised:
            message = _("The short-term limit cannot be above the authorised amount.")
            raise Refusal("limit_invalid", message, attr="short_term_limit")


def _check_use(changed: Programme, before: Programme) -> None:
    """Refuses a change that leaves no place for what is already outstanding or convened."""
    today = clock.today()
    current = changed.auctions.filter(
        state__in=[*PENDING, State.ALLOCATED], is_rehearsal=False, maturity_date__gt=today
    )
    if changed.tenor != before.tenor and not all(changed.allows(is_long_term=one.is_long_term) for one in current):
        raise Conflict("tenor_in_use", _("It has notes of the other term outstanding or convened."), attr="tenor")
    room = programmes.room(changed, on=today)
    message = _("%(used)s is already outstanding or convened.")
    if changed.authorised < min(before.authorised, room.used):
        raise Conflict("below_use", message, attr="authorised", used=pesos(room.used))
    short_term = room.short_term
    if short_term and short_term.authorised < min(before.short_term_limit or before.authorised, short_term.used):
        raise Conflict("below_use", message, attr="short_term_limit", used=pesos(short_term.used))


@transaction.atomic
def set_syndicate(*, by: User, programme: Programme, members: Sequence[Organisation]) -> None:
    """Replaces the syndicate, at once in live auctions too, and tells those who leave it. Bids already in stand."""
    require(programmes.may_change(by, issuer_id=programme.issuer_id))
    for member in members:
        if Role.MEMBER not in member.roles or member.id == programme.issuer_id:
            raise Refusal("not_a_member", _("%(name)s cannot be in this syndicate."), attr="members", name=member.name)
    lock_issuer(programme.issuer_id)
    before = set(programme.syndicate.all())
    added = set(members) - before
    removed = before - set(members)
    programme.syndicate.set(members)
    taking_bids = list(programme.auctions.filter(state__in=TAKING_BIDS).order_by("id").select_for_update(no_key=True))
    for auction in taking_bids:
        invitations.seat_syndicate(auction)
    for member in removed:
        notify(
            staff(member.id, *BIDDERS),
            letters.removed,
            programme=str(programme),
            issuer=programme.issuer.name,
            tickers=", ".join(auction.ticker for auction in taking_bids),
        )
    audit.record(
        by,
        audit.Action.SYNDICATE_CHANGED,
        programme,
        members=" ".join(member.code for member in members),
        added=_list_names(added),
        removed=_list_names(removed),
    )


def _list_names(organisations: Iterable[Organisation]) -> str:
    return ", ".join(sorted(f"{one.name} ({one.code})" for one in organisations))
