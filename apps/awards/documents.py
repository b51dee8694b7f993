"""The PDFs of an auction's outcome."""

import io
from typing import Any
from zipfile import ZipFile

from django.http import Http404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from apps.awards import charts, wording
from apps.awards.queries import allotments, books, costing, results
from apps.awards.queries.books import Choice
from apps.awards.rules.allotments import ClientAward
from apps.bids.queries import bids
from apps.convocatorias import wording as terms
from apps.convocatorias.models import Auction, Happening, State
from apps.convocatorias.queries import papers
from apps.core import clock, downloads, pdf
from apps.core.downloads import File
from apps.core.refusals import Conflict
from apps.core.requests import while_wanted
from apps.participants.models import User

# Laying out a table is slow, so a longer list is left to the spreadsheet, and the PDF says so.
MOST_ROWS = 300
MOST_IN_A_ZIP = 50


def _render(title: str, template: str, auction: Auction, **context: Any) -> File:
    context |= {"auction": auction, "rate_heading": terms.rate_heading(auction), "most_rows": MOST_ROWS}
    return downloads.named(f"{title} {auction}", "pdf", pdf.render(f"pdf/{template}.html", context))


def _dates(auction: Auction) -> list[tuple[str, terms.Facts]]:
    """Lists the auction's dates. A void auction has no issue to date."""
    return [(_("Dates"), terms.dates(auction))] if auction.issued else []


def allocation_letter(user: User, auction: Auction) -> File:
    if (position := results.position(user, auction)) is None:
        raise Http404
    result = results.decided(auction, user)
    own_bids, assigned = ([], []) if position.is_top_up else allotments.read_bids(user, auction)
    return _render(
        "carta de asignacion",
        "letter",
        auction,
        result=result,
        position=position,
        bidder=user.organisation.name,
        award=wording.award(position, result),
        sections=[(_("Result"), wording.headline(result)), *_dates(auction)],
        bids=[] if position.is_top_up else zip(results.awarded_bids(user, auction)[:MOST_ROWS], own_bids, strict=False),
        count=position.bids,
        assigned=assigned,
    )


def confirmation(user: User, auction: Auction, key: str) -> File:
    return _confirm(user, auction, allotments.find_client_award(user, auction, key))


def _confirm(user: User, auction: Auction, award: ClientAward) -> File:
    """Builds one client's confirmation. It has no total of the firm or of the issue, which would tell of others."""
    result = results.decided(auction)
    return _render(
        f"confirmacion {award.client.label or 'cuenta propia'}",
        "award_confirmation",
        auction,
        is_void=result.is_void,
        decided_at=result.decided_at,
        now=clock.now(),
        bidder=user.organisation.name,
        award=award,
        facts=wording.state_client_award(award, result),
        bids=award.bids[:MOST_ROWS],
        count=len(award.bids),
    )


def all_confirmations(user: User, auction: Auction) -> File:
    awards = allotments.list_client_awards(user, auction)
    if not awards:
        raise Http404
    if len(awards) > MOST_IN_A_ZIP:
        message = gettext_noop("A ZIP holds at most %(most)s confirmations. Download each client's on its own.")
        raise Conflict("too_many_confirmations", message, most=MOST_IN_A_ZIP)
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        # Numbered, because two clients' names may give one file name.
        for number, award in enumerate(while_wanted(awards), 1):
            paper = _confirm(user, auction, award)
            archive.writestr(f"{number:02}-{paper.name}", paper.content)
    return downloads.named(f"confirmaciones {auction}", "zip", content.getvalue())


def book_report(user: User, auction: Auction) -> File:
    """Builds the book's PDF. Before the decision it shows the book against the target."""
    rows = bids.book(user, auction)
    result = results.result(auction, user)
    if result:
        standing, allocation = results.replayed(result, rows)
    else:
        standing = books.standing_now(auction, rows)
        allocation = standing.allocate(Choice(None))
    amount = allocation.amount or standing.convert_amount(auction.target)
    rungs = standing.rungs(amount, chosen_titles=allocation.chosen_titles)
    listed = results.listed(rows)
    return _render(
        "libro",
        "book",
        auction,
        result=result,
        now=clock.now(),
        facts=[*wording.headline(result), *wording.details(result)] if result else terms.offer(auction),
        curve=charts.demand_curve(rungs, allocation, amount),
        rungs=rungs[:MOST_ROWS],
        stakes=standing.stakes(allocation),
        bids=listed[:MOST_ROWS],
        count=len(standing.valid) + len(standing.struck),
    )


def _notice(
    title: str, auction: Auction, kind: Happening, sections: list[tuple[str, terms.Facts]], **more: Any
) -> File:
    """Builds a notice. It is written for the public, so it is the same whoever downloads it."""
    result = results.decided(auction)
    return _render(
        title,
        "notice",
        auction,
        result=result,
        is_placement=kind == Happening.PLACEMENT_NOTICE,
        issue_rate=wording.issue_rate(result),
        published=auction.events.filter(kind=kind).first(),
        sections=[(_("Result"), [*wording.headline(result), *wording.details(result)]), *sections],
        **more,
    )


def result_notice(auction: Auction) -> File:
    return _notice("aviso de resultado", auction, Happening.RESULT_NOTICE, _dates(auction))


def placement_notice(auction: Auction, user: User | None = None) -> File:
    """Until it is published, only the parties' copy has the costs and the PDFs that are meant for it."""
    if auction.state != State.ALLOCATED:
        raise Http404
    is_whole = papers.sees_aviso_papers(user, auction)
    statement = costing.state_result(results.decided(auction)) if is_whole else None
    sections = terms.sections(auction)
    return _notice(
        "aviso de colocacion", auction, Happening.PLACEMENT_NOTICE, sections, statement=statement, reader=user
    )
