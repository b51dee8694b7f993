"""The labelled facts that a note's pages, PDFs and letters share."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.core import figures
from apps.core.money import rounded, scaled
from apps.custody.models import Cebur, Payout
from apps.custody.queries.outstanding import count_issued
from apps.custody.queries.payments import Payment, show_rate
from apps.notes.rules import dues
from apps.notes.rules.calls import find_premium
from apps.notes.rules.dues import UsedValue
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.terms import Terms
from apps.rates.models import Substitute
from apps.rates.queries.series import load_catalogue
from apps.rates.rules.market import Gap
from apps.servicing.models import Correction, PeriodNotice
from apps.servicing.queries.debts import Debt

Facts = list[tuple[str, str]]


def write_pesos(centavos: int) -> str:
    return figures.pesos(scaled(centavos, 2))


def write_each(pesos: Fraction) -> str:
    return figures.price(rounded(pesos, PRICE_PLACES), PRICE_PLACES)


def write_face(terms: Terms, face: Decimal) -> str:
    shown = figures.rate(rounded(Fraction(face), 10))
    return f"{shown} UDI" if terms.is_in_udis else f"${shown}"


def write_days(days: Iterable[date]) -> str:
    return ", ".join(map(figures.day, days))


def name_payout(payout: Payout) -> str:
    return f"{payout.get_kind_display()} · {figures.day(payout.due_on)}"


def _list_rate(terms: Terms, reference: Decimal | None, rate: Decimal | None, unit: Decimal | None) -> Facts:
    facts = []
    if reference is not None:
        facts += [(_("Reference"), f"{figures.rate(reference)}%"), (_("Spread"), f"{figures.rate(terms.rate)}%")]
    if rate is not None and not terms.is_discounted:
        facts.append((_("Rate"), f"{show_rate(rate)}%"))
    if unit is not None and terms.is_in_udis:
        facts.append((_("Pesos a UDI"), figures.price(unit, 6)))
    return facts


def list_payment_facts(terms: Terms, payment: Payment) -> Facts:
    due = payment.due
    facts = [(_("Day of payment"), figures.day(payment.day))]
    if payment.payout and not due.is_last:
        facts.append((_("Paid to the holders of"), figures.day(payment.payout.record_on)))
    if payment.number:
        facts += [
            (_("Period"), f"{figures.day(due.period.starts)} – {figures.day(due.period.ends)}"),
            (_("Days"), str(payment.days)),
            (_("Face of a title"), write_face(terms, due.period.face)),
        ]
    else:
        facts.append((_("Face repaid, a title"), write_face(terms, due.face)))
    if due.call:
        facts.append((_("Premium over par"), f"{figures.rate(find_premium(terms, due.call.day))}%"))
    facts += _list_rate(terms, payment.reference, payment.rate, payment.unit)
    return [*facts, (_("Pesos a title"), figures.price(payment.amount, PRICE_PLACES))]


def list_sums(payout: Payout) -> Facts:
    """Lists what a payment came to, which only the note's parties may know."""
    facts = [
        (_("Titles paid"), figures.whole(payout.titles)),
        (_("Amount due"), write_pesos(payout.interest_due + payout.principal_due)),
    ]
    if hasattr(payout, "arrears"):
        facts.append((_("Overdue since"), figures.day(payout.arrears.since)))
        if payout.arrears.charged is not None:
            facts.append((_("Default interest"), write_pesos(payout.arrears.charged)))
    return facts


def list_notice_facts(notice: PeriodNotice) -> Facts:
    terms = notice.note.terms
    facts = [
        (_("Period"), f"{notice.number} · {figures.day(notice.starts)} – {figures.day(notice.ends)}"),
        (_("Days"), str(notice.days)),
        (_("Day of payment"), figures.day(notice.paid_on)),
        (_("Paid to the holders of"), figures.day(notice.record_on)),
        (_("Face of a title"), write_face(terms, notice.face)),
        *_list_rate(terms, notice.reference, notice.rate, notice.unit),
        (_("Titles issued"), figures.whole(notice.titles)),
    ]
    if not terms.is_discounted:
        facts.append((_("Interest, pesos a title"), write_each(notice.interest)))
        facts.append((_("Interest"), write_pesos(notice.interest_due)))
    if notice.principal:
        facts.append((_("Principal, pesos a title"), write_each(notice.principal)))
        facts.append((_("Principal"), write_pesos(notice.principal_due)))
    amount = scaled(notice.amount_due, 2)
    return [*facts, (_("Amount due"), figures.pesos(amount)), (_("In words"), figures.in_words(amount))]


def list_call_facts(cebur: Cebur, note: Note, day: date, *, with_sums: bool) -> Facts:
    """Lists what the note's call of that day pays. What still lacks a value is not estimated."""
    due = next(due for due in dues.list_dues(note) if due.call and due.call.day == day)
    terms = note.terms
    facts = [
        (_("Face repaid, a title"), write_face(terms, due.face)),
        (_("Premium over par"), f"{figures.rate(find_premium(terms, day))}%"),
        (_("Face left, a title"), write_face(terms, note.outstanding(day))),
    ]
    payout = cebur.payouts.filter(kind=dues.CALL, earned_until=day).first()
    entitlement = payout.entitlement if payout else dues.work_out(note, due).entitlement
    if entitlement:
        facts.append((_("Par and premium, pesos a title"), write_each(entitlement.principal)))
        facts.append((_("Accrued interest, pesos a title"), write_each(entitlement.interest)))
    else:
        facts.append((_("Accrued interest and pesos due"), _("Known once that day's values are published")))
    if with_sums:
        titles = count_issued(cebur)
        facts.append((_("Titles issued"), figures.whole(titles)))
        if entitlement:
            amount = scaled(sum(entitlement.pay(titles)), 2)
            facts += [(_("Cash due"), figures.pesos(amount)), (_("In words"), figures.in_words(amount))]
        else:
            facts.append((_("Face repaid"), write_face(terms, titles * due.face)))
    return facts


def list_part_facts(parts: Iterable[Debt]) -> Facts:
    return [(f"{part.label} · {figures.day(part.payout.due_on)}", write_pesos(part.amount)) for part in parts]


def list_gap_facts(gaps: Iterable[Gap]) -> Facts:
    return [(str(gap.series), write_days(gap.days)) for gap in gaps]


def list_correction_facts(correction: Correction, *, with_sums: bool) -> Facts:
    payout = correction.payout
    names = load_catalogue()
    used = {(value.series, value.day): value.figure for value in payout.used_values}
    facts = [
        (f"{names[value.series].name} · {figures.day(value.day)}", f"{used[value.series, value.day]} → {value.figure}")
        for value in correction.changed_values
    ]
    if not facts:
        facts.append((_("Values"), _("They are again those that were used.")))
    if payout.rate is not None and correction.rate is not None:
        facts.append((_("Rate"), f"{show_rate(payout.rate)}% → {show_rate(correction.rate)}%"))
    if correction.amount is None or correction.difference is None:
        return [*facts, (_("Difference"), _("It cannot be worked out, as another value is now missing."))]
    facts.append((_("Pesos a title"), f"{write_each(payout.entitlement.total)} → {write_each(correction.amount)}"))
    if with_sums:
        label = _("Overpaid to the holders") if correction.difference < 0 else _("Underpaid to the holders")
        facts.append((label if correction.difference else _("Difference"), write_pesos(abs(correction.difference))))
    return facts


class ValueLine(NamedTuple):
    """`remark` says why it is not simply that day's published value."""

    series: str
    day: date
    days: int | None
    figure: str
    remark: str


def describe_values(values: list[UsedValue]) -> list[ValueLine]:
    names = load_catalogue()
    declared = Substitute.objects.filter(value__day__in={value.dated for value in values}).order_by("pk")
    rows = declared.values_list("value__reference", "value__day", "value__rate", "reason")
    reasons = {(series, day, figure): reason for series, day, figure, reason in rows}
    lines = []
    for value in values:
        remarks = []
        if value.dated != value.day:
            remarks.append(_("Dated %(day)s") % {"day": figures.day(value.dated)})
        if reason := reasons.get((value.series, value.dated, value.figure)):
            remarks.append(_("Substitute: %(reason)s") % {"reason": reason})
        name = names[value.series].name
        lines.append(ValueLine(name, value.day, value.days or None, f"{value.figure:f}", " · ".join(remarks)))
    return lines
