"""After the close: the issuer's rate, the leads' allotments, and the approval that makes them an award."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from apps.awards.rules.summary import text
from apps.awards.services import agreed
from apps.books import letters, topics
from apps.books.models import Allotting, Approval, Book, BookRecord, Pricing
from apps.books.queries import books, records, standings
from apps.books.queries.standings import BookStanding, Standing
from apps.books.rules import allotment, pricing
from apps.books.rules.allotment import Pin, Pins
from apps.books.rules.pricing import Choice, Price
from apps.books.services import window
from apps.convocatorias.models import Auction, State
from apps.convocatorias.services import offers
from apps.core import audit, idempotency, keys
from apps.core.fingerprints import hashed_as
from apps.core.money import is_whole_titles, titles_of
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require, require_approver
from apps.participants.models import Organisation, User


@hashed_as("BookFixed", "holder amount reason")
class Fixed(NamedTuple):
    """What a lead typed for an investor, by its id, or for a class. With no amount it stays pro rata."""

    holder: int | str
    amount: Decimal | None = None
    reason: str = ""


def check_choices(standing: BookStanding, choices: Sequence[Choice]) -> dict[int, Price]:
    """Returns each tranche's price, or refuses what could not be allotted or issued."""
    if sorted(choice.tranche for choice in choices) != sorted(one.tranche.pk for one in standing.tranches):
        raise Refusal("tranches_invalid", _("Give each tranche once, with 0 to leave it out."), attr="tranches")
    prices = {}
    for choice in choices:
        one = standing.of_tranche(choice.tranche)
        try:
            prices[choice.tranche] = _check_choice(one, choice)
        except Refusal as refusal:
            raise type(refusal).of(one.under(f"tranches.{choice.tranche}") for one in refusal.problems) from None
    if not any(price.titles for price in prices.values()):
        raise Refusal("nothing_issued", _("Issue at least one tranche, or cancel the deal."))
    refuse_any(standing.check_maximum(prices))
    return prices


def _check_choice(one: Standing, choice: Choice) -> Price:
    price = pricing.read_price(choice, unit=one.issue.amount_unit, is_spread=bool(one.issue.reference))
    if price.titles:
        refuse_any(one.check_twins())
        agreed.prepare(one.issue, price.rate, price.titles, price.reference_rate)
        replace(one, price=price).allot(allotment.PRO_RATA)
    return price


@idempotency.keyed("books.price", "book choices")
def set_prices(*, by: User, book: Book, choices: Sequence[Choice], key: str) -> int:
    """The issuer may set them again until it approves, and the leads then allot anew."""
    require(books.is_issuer(by, book))
    book, now = window.lock_closed(book.id)
    prices = check_choices(standings.read_standing(book), choices)
    lines = [[tranche, one.titles, one.rate_bp, text(one.reference_rate)] for tranche, one in prices.items()]
    priced = Pricing.objects.create(book=book, by=by, at=now, lines=lines)
    audit.record(by, audit.Action.BOOK_PRICED, book)
    window.tell(books.leads(book), letters.priced, book)
    live.changed(topics.demand(book.id))
    return priced.id


def read_pins(investors: Sequence[Fixed], classes: Sequence[Fixed], reason: str) -> Pins:
    by_investor = {int(one.holder): _read_pin(one, "investors") for one in investors}
    by_class = {str(one.holder): _read_pin(one, "classes") for one in classes}
    if len(by_investor) < len(investors) or len(by_class) < len(classes):
        raise Refusal("repeated", _("Name each investor and each class only once."))
    return Pins(by_investor, by_class, _tidy(reason))


def _read_pin(fixed: Fixed, group: str) -> Pin:
    if fixed.amount is not None and not (0 <= fixed.amount <= 10**12 and is_whole_titles(fixed.amount)):
        message = _("An allotment is a whole number of titles of 100, or zero.")
        raise Refusal("amount_invalid", message, attr=f"{group}.{fixed.holder}.amount")
    return Pin(None if fixed.amount is None else titles_of(fixed.amount), _tidy(fixed.reason))


def _tidy(reason: str) -> str:
    return " ".join(reason.split()) if any(map(str.isalnum, reason)) else ""


@idempotency.keyed("books.allot", "book tranche_id investors classes reason version")
def allot(
    *,
    by: User,
    book: Book,
    tranche_id: int,
    investors: Sequence[Fixed],
    classes: Sequence[Fixed],
    reason: str,
    version: str,
    key: str,
) -> int:
    """Replaces all that is fixed in a tranche. With a `version`, only if no other lead has changed it meanwhile."""
    require(books.is_lead(by, book))
    book, now = window.lock_closed(book.id)
    standing = standings.read_standing(book)
    one = standing.of_tranche(tranche_id)
    if not (standing.pricing and one.is_issued):
        raise Conflict("not_priced", _("The issuer has set no rate and amount for this tranche."))
    if version and version != one.version:
        raise Conflict("allotments_changed", _("The allotments changed after they were shown to you. Look again."))
    refuse_any(one.check_twins())
    pins = read_pins(investors, classes, reason)
    refuse_any(allotment.check_reasons(one.allot(pins)))
    saved = Allotting.objects.create(
        pricing=standing.pricing,
        tranche=one.tranche,
        by=by,
        at=now,
        investors=[[investor, *pin] for investor, pin in pins.investors.items()],
        classes=[[kind, *pin] for kind, pin in pins.classes.items()],
        reason=pins.reason,
    )
    audit.record(by, audit.Action.BOOK_ALLOTTED, book, ticker=one.issue.ticker)
    if one.allotting is None and all(
        other.allotting or not other.is_issued for other in standing.tranches if other is not one
    ):
        window.tell(books.issuers(book), letters.allotted, book)
    live.changed(topics.demand(book.id))
    return saved.id


@idempotency.keyed("books.approve", "book version")
def approve(*, by: User, book: Book, version: str, key: str) -> int:
    """Approves the allotments that `version` names. Returns 0 if a second user of the issuer has yet to do the same."""
    require(books.is_issuer(by, book))
    require_approver(by)
    book, now = window.lock_closed(book.id)
    issues = {issue.id: issue for issue in window.lock_issues(book)}
    standing = standings.read_standing(book)
    if version != standing.version:
        raise Conflict("allotments_changed", _("The allotments changed after they were shown to you. Look again."))
    if standing.problems:
        raise Conflict.of(standing.problems)
    earlier = set(book.approvals.filter(version=version, by__is_active=True).values_list("by", flat=True))
    if book.issuer.needs_second_approver and not earlier - {by.id}:
        if not earlier:
            Approval.objects.create(book=book, by=by, at=now, version=version)
            audit.record(by, audit.Action.DECISION_PROPOSED, book)
            window.tell(books.issuers(book).exclude(id=by.id), letters.proposed, book)
            live.changed(topics.demand(book.id))
        return 0
    Approval.objects.create(book=book, by=by, at=now, version=version)
    for one in standing.tranches:
        _award(one, issues[one.tranche.pk], by=by, now=now)
    for copy in records.build_copies(standing, now):
        signed = json.dumps(keys.sign(copy), ensure_ascii=False, indent=1)
        BookRecord.objects.create(book=book, scope=copy["scope"], text=signed)
    window.set_state(book, State.ALLOCATED)
    window.tell(books.leads(book), letters.approved, book)
    return book.id


def _award(one: Standing, issue: Auction, *, by: User, now: datetime) -> None:
    if not (one.price and one.is_issued):
        offers.withdraw(issue, by=by, now=now)
        window.tell(books.everyone(one.tranche.book), letters.left_out, one.tranche.book, tranche=issue.ticker)
        return
    entries = {entry.investor: entry for entry in one.entries}
    firms = Organisation.objects.in_bulk({entry.firm for entry in one.entries})
    users = User.objects.in_bulk({entry.user for entry in one.entries})
    buyers = []
    for share in one.shares:
        entry = entries[share.claim.investor]
        client = entry.name if entry.is_keyed else ""
        payer = (firms[entry.firm], users[entry.user])
        buyers.append(agreed.Buyer(*payer, share.titles, share.claim.titles, client, entry.folio, entry.is_keyed))
    agreed.award(issue, rate=one.rate, buyers=buyers, by=by, now=now, reference_rate=one.entered_reference)


@idempotency.keyed("books.cancel", "book reason")
def cancel(*, by: User, book: Book, reason: str, key: str) -> int:
    """Orders never bind the issuer, which may call the deal off until it approves."""
    require(books.is_issuer(by, book))
    if not (reason := _tidy(reason)):
        raise Refusal("reason_required", _("Give the reason. Every investor reads it."), attr="reason")
    book, now = window.lock_unfinished(book.id)
    window.end(book, by=by, now=now, reason=reason)
    return book.id
