from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import PENDING, Auction, Programme, State
from apps.convocatorias.queries import udis
from apps.convocatorias.rules.room import Claim, Debt, Room, measure_room
from apps.convocatorias.rules.sizing import value_udis
from apps.core.money import rounded
from apps.core.queries import bank_calendar
from apps.custody.models import Balance, Cebur
from apps.custody.queries.notes import load_notes
from apps.custody.queries.outstanding import find_outstanding_shares
from apps.notes.rules.note import Note
from apps.participants.models import OVERSEERS, Role, User
from apps.rates.rules.market import Market

# A note's titles are retired once it has paid all.
_HAS_TITLES = Exists(Balance.objects.filter(security=OuterRef("pk"), total__gt=0))


def programmes(user: User) -> QuerySet[Programme]:
    rows = Programme.objects.select_related("issuer", "coordinator").order_by("issuer__name", "id")
    if user.role == Role.ISSUER:
        return rows.filter(issuer_id=user.organisation_id)
    if user.role == Role.COORDINATOR:
        return rows.filter(coordinator_id=user.organisation_id)
    return rows if user.role in OVERSEERS else rows.none()


def programme(user: User, programme_id: int) -> Programme:
    return get_object_or_404(programmes(user), id=programme_id)


def may_change(user: User, *, issuer_id: int) -> bool:
    return user.role == Role.OPERATOR or (user.role == Role.ISSUER and user.organisation_id == issuer_id)


def room(programme: Programme, *, on: date) -> Room:
    """Works out what a programme has left. What is repaid by `on` has freed its room, so it can be rolled over."""
    held = Cebur.objects.filter(_HAS_TITLES, security__issuer=programme.issuer_id).values("security__symbol")
    may_be_owed = Q(state=State.ALLOCATED) & (Q(maturity_date__gt=on) | Q(ticker__in=held))
    # One statement, or an auction decided between two would be counted in neither.
    rows = list(
        programme.auctions.filter(Q(state__in=PENDING) | may_be_owed, is_rehearsal=False)
        .select_related("link", "reopens")
        .defer("terms")
    )
    issues = [row for row in rows if row.state not in PENDING]
    return measure_room(
        programme.authorised,
        debts=[*_list_debts(issues, on), *_list_loaded_debts(programme, on)],
        claims=[claim_of(row) for row in rows if row.state in PENDING],
        short_term_limit=programme.short_term_limit,
    )


def claim_of(auction: Auction) -> Claim:
    """Returns what a convocatoria holds until its decision. UDIs count at their value on the day of publication."""
    maximum = auction.maximum
    if auction.amount_unit == "UDI":
        maximum = value_udis(maximum, udis.read_udis(auction)["published_udi"] or Decimal(1))
    shared = auction.link.maximum if auction.link else None
    return Claim(maximum, auction.is_long_term, auction.link_id, shared)


def _list_debts(issues: list[Auction], on: date) -> list[Debt]:
    calendar = bank_calendar()
    placed = Cebur.objects.filter(security__symbol__in=[issue.ticker for issue in issues]).select_related("security")
    ceburs = {cebur.security.symbol: cebur for cebur in placed.annotate(has_titles=_HAS_TITLES)}
    running = [one for one in ceburs.values() if one.has_titles or (one.loaded_on and not one.security.ended_on)]
    notes = load_notes(running, calendar, since=on)
    shares = find_outstanding_shares(running, notes, on)
    debts = []
    for issue in issues:
        cebur = ceburs.get(issue.ticker)
        if cebur is None:
            note = Note(issue.note_terms, Market(calendar))
            debts.append(_weigh_debt(issue.issued_in_pesos, note, _find_scheduled_share(note, on), on))
        elif cebur.pk in notes:
            debts.append(_weigh_debt(issue.issued_in_pesos, notes[cebur.pk], shares[cebur.pk], on))
    return debts


def _list_loaded_debts(programme: Programme, on: date) -> list[Debt]:
    """Their titles may all be held elsewhere, so they count until the note is redeemed."""
    running = Q(security__ended_on=None) | Q(_HAS_TITLES)
    ceburs = list(Cebur.objects.filter(running, earlier_issue__programme=programme).select_related("earlier_issue"))
    notes = load_notes(ceburs, bank_calendar(), since=on)
    shares = find_outstanding_shares(ceburs, notes, on)
    return [_weigh_debt(one.earlier_issue.pesos, notes[one.pk], shares[one.pk], on) for one in ceburs]


def _weigh_debt(pesos: Decimal, note: Note, owed: Fraction, on: date) -> Debt:
    """`owed` is the share of these `pesos` of original face that is outstanding."""
    face = Fraction(pesos)
    overdue = max(Fraction(0), owed - _find_scheduled_share(note, on))
    return Debt(rounded(face * owed, 2), rounded(face * overdue, 2), note.terms.is_long_term)


def _find_scheduled_share(note: Note, on: date) -> Fraction:
    """Returns the share of a note's face that is left on a day if every repayment is made."""
    if on >= note.terms.maturity_date:
        return Fraction(0)
    return Fraction(note.outstanding(on)) / Fraction(note.terms.face_value)
