"""Convocatorias before publication."""

from collections.abc import Sequence
from dataclasses import fields, replace
from decimal import Decimal

from django.db import transaction

from apps.convocatorias.models import Auction, Invitee, Link, Programme, State
from apps.convocatorias.queries import auctions, isins, numbering, reopenings
from apps.convocatorias.queries.terms import check_isin, check_tenor
from apps.convocatorias.rules import reopening, schedule
from apps.convocatorias.rules import terms as rules
from apps.convocatorias.rules.isins import read_isin
from apps.convocatorias.services.invitations import check_investor
from apps.convocatorias.services.locks import lock, lock_issuer
from apps.core import audit
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur
from apps.notes.rules import ratings
from apps.notes.rules.terms_text import write_terms
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User
from apps.participants.queries.directory import with_role
from apps.rates.queries.series import check_reference


def check_is_draft(auction: Auction) -> None:
    if auction.state != State.DRAFT:
        raise Conflict("already_published", _("This convocatoria is published, and cannot change."))


def lock_draft(by: User, auction: Auction) -> Auction:
    require(auctions.is_party(by, auction))
    lock_issuer(auction.issuer_id)
    auction = lock(auction.id)
    check_is_draft(auction)
    return auction


@transaction.atomic
def save_draft(
    *,
    by: User,
    programme: Programme,
    terms: rules.Terms,
    investors: Sequence[Organisation],
    auction: Auction | None = None,
) -> Auction:
    draft = lock_draft(by, auction) if auction else Auction(issuer=programme.issuer)
    if draft.issuer_id != programme.issuer_id:
        raise Refusal("issuer_fixed", _("A draft cannot move to another issuer's programme."), attr="programme")
    draft.programme = programme
    draft.coordinator = programme.coordinator
    require(auctions.is_party(by, draft))
    draft.reopens = reopenings.find_note(draft.issuer_id, terms.reopens) if terms.reopens else None
    if terms.isin:
        terms = replace(terms, isin=read_isin(terms.isin))
    if draft.reopens:
        terms = _adopt_note(terms, draft.reopens)
    _check_terms(terms, draft.issuer_id)
    _write_terms(draft, terms)
    _write_ratings(draft, terms)
    draft.wanted_ticker = " ".join(terms.wanted_ticker.upper().split())
    refuse_any([*check_tenor(draft), *check_isin(draft), *numbering.check_wanted(draft)])
    if draft.reopens:
        refuse_any(reopenings.find_obstacles(draft.reopens, draft.settlement_date))
    draft.save()
    draft.invitees.all().delete()
    for investor in set(investors):
        check_investor(investor, "investors")
        Invitee.objects.create(auction=draft, organisation=investor, is_investor=True)
    audit.record(by, audit.Action.DRAFT_SAVED, draft, auction_id=draft.id)
    return draft


def _adopt_note(terms: rules.Terms, note: Cebur) -> rules.Terms:
    """Returns a reopening's terms, with its note's and with the one representative that all its holders have."""
    terms = reopening.adopt_note(terms, note.terms)
    isin = isins.find_isin(note.security.symbol)
    if terms.isin not in ("", isin):
        raise Refusal("term_of_the_note", _("A reopening keeps the note's own terms. Leave this one out."), attr="isin")
    terms = replace(terms, isin=isin)
    first = reopenings.find_first_issue(note)
    if first:
        kept = ("representative_id", "common_representative", "security_type")
        terms = replace(terms, **{name: getattr(first, name) for name in kept})
    present = reopenings.find_representative(note)
    if present and not (first and first.representative_id == present.id):
        return replace(terms, representative_id=present.id, common_representative="")
    return terms


def follow_representative(note: Cebur, representative: Organisation) -> None:
    """Names a note's new representative in the drafts that would reopen it. What was published stays as it is."""
    drafts = Auction.objects.filter(reopens=note, state=State.DRAFT)
    drafts.update(representative=representative, common_representative="")


def _check_terms(terms: rules.Terms, issuer_id: int) -> None:
    if terms.days is None:
        raise Refusal("required", _("Give the term in days, unless this reopens a note."), attr="days")
    check_reference(terms.reference)
    is_reopening = bool(terms.reopens)
    dates = schedule.problems(
        terms.schedule, bank_calendar(), is_rehearsal=terms.is_rehearsal, is_reopening=is_reopening
    )
    refuse_any([*rules.problems(terms), *dates])
    if terms.representative_id and not is_reopening:
        if not with_role(Role.REPRESENTATIVE).filter(id=terms.representative_id).exists():
            message = _("This organisation is not a common representative.")
            raise Refusal("not_a_representative", message, attr="representative")
        if terms.representative_id == issuer_id:
            raise Refusal("own_note", _("An issuer cannot represent its own holders."), attr="representative")


def _write_terms(draft: Auction, terms: rules.Terms) -> None:
    for field in fields(terms):
        value = getattr(terms, field.name)
        if field.name not in ("days", "reopens", "pricing", "grades", *rules.CONVENTIONS):
            setattr(draft, field.name, round(value, 2) if isinstance(value, Decimal) else value)
    written = write_terms(terms.note)
    draft.conventions = {name: written[name] for name in rules.CONVENTIONS if getattr(terms, name) is not None}
    draft.pricing = terms.pricing or ""
    draft.security_type = terms.security_type or rules.choose_security_type(terms.note)
    draft.is_maximum_derived = terms.maximum is None
    if draft.is_maximum_derived:
        draft.maximum = draft.target
    draft.is_settlement_derived = terms.settlement_date is None
    draft.settlement_date = terms.schedule.settlement_date
    draft.maturity_date = terms.schedule.maturity_date


def _write_ratings(draft: Auction, terms: rules.Terms) -> None:
    graded = ratings.sort_ratings(terms.grades)
    draft.grades = [rating._asdict() for rating in graded]
    draft.ratings = ratings.spell_ratings(graded) or terms.ratings
    draft.rating_band = ratings.find_band(graded)


@transaction.atomic
def delete_draft(*, by: User, auction: Auction) -> None:
    unlink(by=by, auction=auction)
    audit.record(by, audit.Action.DRAFT_DELETED, auction, auction_id=auction.id)
    Auction.objects.filter(id=auction.id).delete()


@transaction.atomic
def link(*, by: User, drafts: Sequence[Auction], maximum: Decimal) -> Link:
    """Gives drafts one shared maximum. Any link that one of them had is undone."""
    if len(set(drafts)) < 2 or len({draft.programme_id for draft in drafts}) > 1:
        raise Refusal("link_invalid", _("Choose two or more drafts of the same programme."), attr="auctions")
    refuse_any(rules.amount_problems(maximum, "maximum"))
    for draft in drafts:
        unlink(by=by, auction=draft)
    shared = Link.objects.create(maximum=round(maximum, 2))
    Auction.objects.filter(id__in=[draft.id for draft in drafts]).update(link=shared)
    for draft in drafts:
        audit.record(by, audit.Action.DRAFT_SAVED, draft, auction_id=draft.id, shared_maximum=shared.maximum)
    return shared


@transaction.atomic
def unlink(*, by: User, auction: Auction) -> None:
    """Frees the whole group."""
    draft = lock_draft(by, auction)
    if draft.link_id:
        Auction.objects.filter(link_id=draft.link_id).update(link=None)
        audit.record(by, audit.Action.DRAFT_SAVED, draft, auction_id=draft.id, shared_maximum="-")
