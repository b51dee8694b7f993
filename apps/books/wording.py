"""A book's guidance and orders in words, the same on pages and in e-mail."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _

from apps.awards.rules.orders import Step
from apps.books.models import Book, Revision, Tranche
from apps.books.rules.guidance import Guidance
from apps.convocatorias.models import Auction
from apps.convocatorias.wording import Facts
from apps.core.figures import moment, pesos, rate, rate_over, whole_in
from apps.core.money import face_of, scaled


def spell_rate(rate_bp: int, issue: Auction) -> str:
    return rate_over(issue.get_reference_display(), scaled(rate_bp, 2))


def name_least_rate(issue: Auction) -> str:
    return _("Least spread (%)") if issue.reference else _("Least rate (%)")


def spell_guidance(guidance: Guidance, issue: Auction) -> str:
    low = spell_rate(guidance.low_bp, issue)
    if guidance.low_bp == guidance.high_bp:
        return low
    sign = "+" if guidance.low_bp < 0 < guidance.high_bp else ""
    return _("%(low)s to %(high)s") % {"low": low, "high": f"{sign}{rate(guidance.high)}%"}


def spell_steps(steps: Iterable[Step], issue: Auction) -> list[str]:
    spelt = []
    for titles, least in steps:
        amount = whole_in(face_of(titles), issue.amount_unit)
        if least is None:
            spelt.append(_("%(amount)s at any rate") % {"amount": amount})
        else:
            spelt.append(_("%(amount)s at %(rate)s or better") % {"amount": amount, "rate": spell_rate(least, issue)})
    return spelt


def state_revision(revision: Revision, tranches: Sequence[Tranche]) -> Facts:
    facts = []
    for tranche in tranches:
        guidance = revision.guidance[tranche.pk]
        size = whole_in(guidance.size, tranche.issue.amount_unit)
        facts.append((tranche.issue.ticker, f"{size} · {spell_guidance(guidance, tranche.issue)}"))
    facts.append((_("The book closes"), moment(revision.closes_at)))
    return [*facts, (_("Message"), revision.note)] if revision.note else facts


def state_deal(book: Book) -> Facts:
    notice = _("%(days)s business days") % {"days": book.notice_days} if book.notice_days else _("No notice period")
    return [
        (_("Issuer"), book.issuer.name),
        (_("Leads"), ", ".join(lead.name for lead in book.leads.all())),
        (_("Maximum of the deal"), pesos(book.maximum)),
        (_("Notice period"), notice),
        (_("The book opens"), moment(book.opens_at)),
    ]


def explain_end(book: Book) -> str:
    return book.reason or _("The issuer did not approve it by the issue date.")
