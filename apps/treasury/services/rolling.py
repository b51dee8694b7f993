"""Drafts the issue that refinances a maturing note."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from apps.convocatorias.models import Auction, Programme
from apps.convocatorias.queries import papers, programmes, reopenings
from apps.convocatorias.rules.schedule import earliest_issue_date
from apps.convocatorias.rules.terms import CLAUSES, Terms
from apps.convocatorias.services import drafts
from apps.convocatorias.services.locks import lock_issuer
from apps.convocatorias.services.papers import set_costs
from apps.core import clock
from apps.core.calendar import at
from apps.core.money import FACE_VALUE
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur
from apps.notes.rules.terms import LONGEST_SHORT_TERM
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import with_role
from apps.treasury.models import RollOver
from apps.treasury.queries import debt as debts

_SMALLEST_ISSUE = Decimal(10_000)
_OF_THE_NOTE = ("currency", "basis", "reference")
_CONVENTIONS = ("fixing", "lookback", "compounding", "rate_decimals", "accrual", "quoting", "default_margin")
_OF_THE_LAST_ISSUE = (
    "mode",
    "tie",
    "cap_percent",
    "noncompetitive_percent",
    "price_decimals",
    "discloses_book",
    "guarantor",
    "ratings",
    "common_representative",
    "underwriters",
    *CLAUSES,
)


@transaction.atomic
def roll_over(*, by: User, note: Cebur) -> Auction:
    """Returns a draft for what the note repays last, to be issued on that day. A repeat returns the same draft."""
    require(by.role == Role.ISSUER and by.organisation_id == note.security.issuer_id)
    lock_issuer(by.organisation_id)
    debt = next((one for one in debts.list_debts(by) if one.cebur == note), None)
    if debt and debt.rolled_into:
        return debt.rolled_into
    if not (debt and debt.may_roll_over):
        message = _("Only a note that is outstanding, and is repaid within %(weeks)s weeks, can be rolled over.")
        raise Conflict("not_maturing", message, weeks=debts.WEEKS_AHEAD)
    last = reopenings.find_last_issue(note)
    terms = _build_terms(note, debt)
    investors = []
    if last:
        kept = {name: getattr(last, name) for name in _OF_THE_LAST_ISSUE}
        terms = replace(terms, grades=tuple(last.graded_ratings), **kept)
        investors = list(with_role(Role.INVESTOR).filter(invitations__auction=last, invitations__is_investor=True))
    own = last.programme if last else note.earlier_issue.programme
    programme = _choose_programme(by, own, terms)
    draft = drafts.save_draft(by=by, programme=programme, terms=terms, investors=investors)
    if last:
        set_costs(by=by, auction=draft, costs=papers.list_costs(last))
    RollOver.objects.create(note=note, auction=draft)
    return draft


def _build_terms(note: Cebur, debt: debts.Debt) -> Terms:
    """Amortisations and calls are tied to the old note's dates, so they are left for the issuer to give."""
    calendar = bank_calendar()
    old = note.terms
    issue_date = max(debt.note.redeemed_on, earliest_issue_date(clock.now(), calendar))
    auction_date = calendar.shift(issue_date, -1)
    days = _fit_term(issue_date, old.days)
    period_days = min(days, old.coupon_days) if old.coupon_days and old.coupon_days < old.days else days
    repaid = debt.value(next(due.face for due in debt.unpaid if due.is_last))
    representative = reopenings.find_representative(note)
    kept: dict[str, Any] = {name: getattr(old, name) for name in (*_OF_THE_NOTE, *_CONVENTIONS)}
    return Terms(
        target=max(_SMALLEST_ISSUE, repaid // FACE_VALUE * FACE_VALUE),
        opens_at=at(auction_date, 12),
        closes_at=at(auction_date, 14),
        issue_date=issue_date,
        days=days,
        coupon_days=None if old.is_discounted else period_days,
        representative_id=representative.id if representative else None,
        **kept,
    )


def _fit_term(issue_date: date, days: int) -> int:
    """Moves the maturity off a holiday: forward, unless that would make a short-term note a long one."""
    calendar = bank_calendar()
    maturity = issue_date + timedelta(days=days)
    later = (calendar.following(maturity) - issue_date).days
    if days <= LONGEST_SHORT_TERM < later:
        return (calendar.shift(maturity, -1) - issue_date).days
    return later


def _choose_programme(by: User, own: Programme, terms: Terms) -> Programme:
    """Returns the note's own, or the latest that fits if that one has expired."""
    candidates = [own, *programmes.programmes(by).order_by("-id")]
    is_long_term = terms.note.is_long_term
    fitting = (one for one in candidates if one.allows(is_long_term=is_long_term))
    return next((one for one in fitting if one.oficio_date <= terms.issue_date <= one.valid_until), own)
