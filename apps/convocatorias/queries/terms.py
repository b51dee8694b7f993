"""The terms as one versioned document, and what stands in the way of publishing them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from apps.convocatorias.models import PENDING, Auction, Pricing
from apps.convocatorias.queries import isins, numbering, papers, programmes, reopenings, udis
from apps.convocatorias.rules import room, schedule, terms
from apps.core.calendar import day_of
from apps.core.money import pesos
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest, instant
from apps.notes.rules.note import Note
from apps.notes.rules.terms_text import write_terms
from apps.participants.models import Organisation
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import Market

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
    "grades",
    "isin",
    "common_representative",
    "underwriters",
    "is_reopening",
    "amount_unit",
)


def document(auction: Auction, group: list[Auction], *, number: int | None, issue_number: int | None) -> Document:
    programme = auction.programme
    rate = auction.indicative_rate
    return {
        "format": terms.FORMAT,
        "version": terms.VERSION,
        "auction": auction.id,
        **({} if auction.is_auctioned else {"method": auction.method}),
        "number": number,
        "issue_number": issue_number,
        "issuer": auction.issuer.name,
        "coordinator": auction.coordinator.name,
        "oficio": programme.oficio,
        "oficio_date": str(programme.oficio_date),
        "rnv_number": programme.rnv_number,
        "authorised": f"{programme.authorised:.2f}",
        "tenor": programme.tenor,
        "short_term_limit": None if programme.short_term_limit is None else f"{programme.short_term_limit:.2f}",
        "target": f"{auction.target:.2f}",
        "maximum": f"{auction.maximum:.2f}",
        "shared_maximum": f"{auction.link.maximum:.2f}" if auction.link else None,
        "linked": [str(other) for other in group if other.id != auction.id],
        "indicative_rate": None if rate is None else f"{rate:.2f}",
        **{name: getattr(auction, name) for name in _AS_THEY_ARE},
        **{
            name: getattr(auction, name) for name in ("cap_percent", "noncompetitive_percent") if getattr(auction, name)
        },
        "representative": auction.representative.name if auction.representative else None,
        "pricing": auction.chosen_pricing,
        **papers.describe_papers(auction),
        "note": _describe_note(auction),
        **{name: None if udi is None else f"{udi:.6f}" for name, udi in udis.read_udis(auction).items()},
        "published_at": instant(auction.published_at) if auction.published_at else None,
        "opens_at": instant(auction.opens_at),
        "closes_at": instant(auction.closes_at),
        "issue_date": str(auction.issue_date),
        "settlement_date": str(auction.settlement_date),
        "maturity_date": str(auction.maturity_date),
    }


def _describe_note(auction: Auction) -> Document:
    """Returns all of the note's terms. A new one's rate is null, as the auction sets it."""
    written = write_terms(auction.note_terms)
    return written if auction.is_reopening else written | {"rate": None}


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


def list_warnings(group: list[Auction]) -> list[Problem]:
    found = [warning for auction in group for warning in _warn_of_one(auction)]
    return list({warning.code: warning for warning in found}.values())


def _warn_of_one(auction: Auction) -> Iterator[Problem]:
    yield from terms.list_warnings(auction.note_terms, auction.graded_ratings)
    last = reopenings.find_last_issue(auction.reopens) if auction.reopens else None
    if last and last.ratings and last.ratings != auction.ratings:
        message = _("This note was last sold with the ratings %(ratings)s. Check that they have changed.")
        yield Problem("ratings_changed", message, "grades", {"ratings": last.ratings})


def check_tenor(auction: Auction) -> Iterator[Problem]:
    if auction.is_rehearsal or auction.programme.allows(is_long_term=auction.is_long_term):
        return
    if auction.is_long_term:
        message = _("This programme is for notes of up to 364 days. A longer one needs a long-term or dual programme.")
    else:
        message = _("This programme is for notes of over 364 days. A shorter one needs a short-term or dual programme.")
    yield Problem("wrong_programme", message, "programme" if auction.is_reopening else "days")


def check_isin(draft: Auction) -> Iterator[Problem]:
    if not (draft.is_reopening or draft.is_rehearsal):
        yield from isins.find_clashes(draft.isin)


def check_note(auction: Auction, dates: schedule.Schedule) -> Iterator[Problem]:
    """Says why its note cannot be issued on these dates, which are its own or those of a suspension."""
    if auction.currency == "UDI":
        yield from udis.report_missing({dates.settlement_date: "settlement_date", dates.issue_date: "issue_date"})
    if auction.reopens:
        yield from reopenings.find_obstacles(auction.reopens, dates.settlement_date)
    elif auction.chosen_pricing == Pricing.COUPONS:
        note = Note(replace(auction.note_terms, issue_date=dates.issue_date, days=dates.days), Market(bank_calendar()))
        if dates.settlement_date >= note.periods[0].ends:
            message = _("A note that is priced by its coupons settles before its first period ends.")
            yield Problem("settlement_invalid", message, "settlement_date")


def check_suspension(auction: Auction, moved: schedule.Schedule) -> list[Problem]:
    """Says why its note cannot move to these dates. If they stay, it stands on what it was published with."""
    if (moved.issue_date, moved.settlement_date) == (auction.issue_date, auction.settlement_date):
        return []
    return [replace(problem, attr=None) for problem in check_note(auction, moved)]


def _of_one(auction: Auction, now: datetime) -> Iterator[Problem]:
    calendar = bank_calendar()
    programme = auction.programme
    yield from schedule.problems(
        auction.schedule, calendar, is_rehearsal=auction.is_rehearsal, is_reopening=auction.is_reopening
    )
    yield from check_tenor(auction)
    yield from check_isin(auction)
    yield from numbering.check_wanted(auction)
    yield from check_note(auction, auction.schedule)
    if auction.currency == "UDI":
        yield from udis.report_missing({day_of(now): None})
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
    if len({(a.programme_id, a.is_rehearsal, a.opens_at, a.closes_at) for a in group}) > 1:
        yield Problem("link_mismatch", _("Linked issues need the same programme and the same window."))
    claims = [programmes.claim_of(auction) for auction in group]
    if first.link and any(claim.maximum > first.link.maximum for claim in claims):
        yield Problem("above_shared_maximum", _("No linked issue may have a maximum above the shared one."), "maximum")
    if first.is_rehearsal:
        return
    given = [auction.isin for auction in group if auction.isin]
    if len(set(given)) < len(given):
        yield Problem("isin_shared", _("Linked issues are different notes, so each has its own ISIN."), "isin")
    yield from numbering.check_together(group)
    reopened = [auction.reopens_id for auction in group if auction.reopens_id]
    rivals = Auction.objects.filter(reopens__in=reopened, state__in=PENDING, is_rehearsal=False)
    if len(set(reopened)) < len(reopened) or rivals.exists():
        # Two live auctions with one ticker would be mistaken for each other on the phone.
        yield Problem("already_reopened", _("A note has one reopening at a time."), "reopens")
    free = programmes.room(first.programme, on=min(auction.issue_date for auction in group))
    if (maximum := room.add_claims(claims)) > free.left:
        message = _("The maximum of %(maximum)s does not fit the programme, which has %(left)s left on the issue date.")
        yield Problem("programme_exceeded", message, "maximum", {"maximum": pesos(maximum), "left": pesos(free.left)})
    elif free.short_term and (maximum := room.add_short_claims(claims)) > max(Decimal(0), free.short_term.left):
        message = _("The maximum of %(maximum)s does not fit the short-term limit, which has %(left)s left.")
        params = {"maximum": pesos(maximum), "left": pesos(free.short_term.left)}
        yield Problem("short_term_limit_exceeded", message, "maximum", params)
