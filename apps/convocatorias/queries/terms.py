"""The terms as one versioned document, and what stands in the way of publishing them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes
from apps.convocatorias.rules import schedule, terms
from apps.core.calendar import day_of
from apps.core.money import pesos
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest, instant
from apps.participants.models import Organisation
from apps.rates.queries.values import latest_reference

_AS_THEY_ARE = (
    "ticker",
    "is_rehearsal",
    "mode",
    "basis",
    "tie",
    "reference",
    "coupon_days",
    "price_decimals",
    "discloses_book",
    "days",
    "security_type",
    "guarantor",
    "ratings",
    "common_representative",
    "underwriters",
)


def document(auction: Auction, group: list[Auction], *, number: int | None, issue_number: int | None) -> Document:
    programme = auction.programme
    rate = auction.indicative_rate
    return {
        "format": terms.FORMAT,
        "version": terms.VERSION,
        "auction": auction.id,
        "number": number,
        "issue_number": issue_number,
        "issuer": auction.issuer.name,
        "coordinator": auction.coordinator.name,
        "oficio": programme.oficio,
        "oficio_date": str(programme.oficio_date),
        "rnv_number": programme.rnv_number,
        "authorised": f"{programme.authorised:.2f}",
        "target": f"{auction.target:.2f}",
        "maximum": f"{auction.maximum:.2f}",
        "shared_maximum": f"{auction.link.maximum:.2f}" if auction.link else None,
        "linked": [str(other) for other in group if other.id != auction.id],
        "indicative_rate": None if rate is None else f"{rate:.2f}",
        **{name: getattr(auction, name) for name in _AS_THEY_ARE},
        "published_at": instant(auction.published_at) if auction.published_at else None,
        "opens_at": instant(auction.opens_at),
        "closes_at": instant(auction.closes_at),
        "issue_date": str(auction.issue_date),
        "settlement_date": str(auction.settlement_date),
        "maturity_date": str(auction.maturity_date),
    }


@dataclass(frozen=True)
class Preview:
    """All that publishing one draft would send out."""

    draft: Auction
    terms: Document
    members: list[Organisation]
    investors: list[Organisation]


def previews(group: list[Auction]) -> list[Preview]:
    return [
        Preview(
            draft=draft,
            terms=document(draft, group, number=None, issue_number=None) | {"coupon_days": draft.period_days},
            members=list(draft.programme.syndicate.order_by("name", "id")),
            investors=list(Organisation.objects.filter(invitations__auction=draft).order_by("name", "id")),
        )
        for draft in group
    ]


def version(shown: list[Preview]) -> str:
    """Returns a hash that changes with any of these drafts' terms, or with who would be invited to them."""
    return digest(
        [[one.terms, [firm.id for firm in one.members], [firm.id for firm in one.investors]] for one in shown]
    )


def publish_by(group: list[Auction]) -> datetime:
    """Returns the deadline to publish, by the dates as they were published, whatever suspension came later."""
    first = min(date.fromisoformat(one.terms["issue_date"]) if one.terms else one.issue_date for one in group)
    return schedule.notice_deadline(first, bank_calendar())


def emisnet_reminder(auction: Auction, now: datetime) -> datetime | None:
    """Returns when it is due on Emisnet, until the end of that day."""
    due = publish_by([auction])
    return due if auction.is_live and not auction.is_rehearsal and day_of(now) <= day_of(due) else None


def obstacles(group: list[Auction], *, now: datetime) -> list[Problem]:
    """Says why these drafts cannot be published now."""
    found = [problem for auction in group for problem in _of_one(auction, now)] + list(_of_all(group))
    return list({problem.detail(): problem for problem in found}.values())


def _of_one(auction: Auction, now: datetime) -> Iterator[Problem]:
    calendar = bank_calendar()
    programme = auction.programme
    yield from schedule.problems(auction.schedule, calendar, is_rehearsal=auction.is_rehearsal)
    yield from schedule.lateness(auction.schedule, calendar, now=now, is_rehearsal=auction.is_rehearsal)
    if auction.reference and not latest_reference(auction.reference, on=day_of(now)):
        message = _("No value of this reference rate has been published. Ask the operator to enter one.")
        yield Problem("no_reference_rate", message, "reference")
    if not auction.is_rehearsal and not programme.oficio_date <= auction.issue_date <= programme.valid_until:
        message = _("The issue date is outside the programme's validity, %(first)s to %(last)s.")
        params = {"first": programme.oficio_date, "last": programme.valid_until}
        yield Problem("outside_programme", message, "issue_date", params)
    if not programme.syndicate.exists() and not auction.invitees.exists():
        yield Problem("nobody_invited", _("Nobody is invited. Add members to the programme's syndicate."))


def _of_all(group: list[Auction]) -> Iterator[Problem]:
    first = group[0]
    maximum = (first.link or first).maximum
    if len({(a.programme_id, a.is_rehearsal, a.opens_at, a.closes_at) for a in group}) > 1:
        yield Problem("link_mismatch", _("Linked issues need the same programme and the same window."))
    if any(auction.maximum > maximum for auction in group):
        yield Problem("above_shared_maximum", _("No linked issue may have a maximum above the shared one."), "maximum")
    room = programmes.room(first.programme, on=min(auction.issue_date for auction in group))
    if not first.is_rehearsal and maximum > room.left:
        message = _("The maximum of %(maximum)s does not fit the programme, which has %(left)s left on the issue date.")
        yield Problem("programme_exceeded", message, "maximum", {"maximum": pesos(maximum), "left": pesos(room.left)})
