"""After the close: the rate, the allotment grid, the approval and the record."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.awards.queries.costing import Statement
from apps.books import forms, wording
from apps.books.models import Kind
from apps.books.queries import books, records, standings
from apps.books.queries.standings import Quote, Standing
from apps.books.rules.allotment import PRO_RATA, Claim, Share
from apps.books.services import closing
from apps.books.views import frame
from apps.convocatorias.models import State
from apps.convocatorias.wording import Facts
from apps.core import clock, downloads, paging
from apps.core.acting import Data, act, take_step
from apps.core.figures import pesos, rate_over, whole, whole_in
from apps.core.forms import ReasonForm, posted
from apps.core.money import face_of
from apps.core.refusals import Refusal
from apps.participants.access import caller
from apps.participants.models import Role, User

GRID_ROWS = 100
MOST_FAVOURED = 50


def _state_price(user: User, one: Standing) -> Facts:
    if not one.is_issued:
        return [(one.issue.ticker, _("Not issued"))]
    unit = one.issue.amount_unit
    return [
        (one.issue.ticker, f"{whole_in(one.amount, unit)} · {wording.spell_rate(one.rate_bp, one.issue)}"),
        (_("Demand at that rate"), f"{whole_in(one.demand, unit)} · {one.cover}×"),
        (_("Investors"), whole(one.level.investors)),
        *(_state_quote(one.quote) if one.quote else []),
        *_state_costs(one, one.state_costs(user)),
    ]


def _state_costs(one: Standing, statement: Statement | None) -> Facts:
    if statement is None or statement.net_proceeds is None or statement.all_in is None:
        return []
    all_in = f"{statement.all_in:.4f}%"
    if statement.all_in_spread is not None:
        all_in += f" · {rate_over(one.issue.get_reference_display(), statement.all_in_spread)}"
    return [(_("Net proceeds"), pesos(statement.net_proceeds)), (_("All-in cost"), all_in)]


def _state_quote(quote: Quote) -> Facts:
    return [(_("Reference rate"), f"{quote.reference_rate:.4f}%"), (_("Price"), f"{quote.price:f}")]


def price(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id, Role.ISSUER)
    standing = standings.look_at(user, book)
    form = forms.PriceForm(posted(request), standing)

    def review(_data: Data) -> HttpResponse:
        prices = closing.check_choices(standing, form.list_choices())
        priced = [replace(one, price=prices[one.tranche.pk], allotting=None) for one in standing.tranches]
        facts = [fact for one in priced for fact in _state_price(user, one)]
        warning = _("The leads then allot, anew if they had. Nothing is issued until you approve.")
        title = _("Set the rate and the amount")
        return frame.review(request, form, title=title, submit=title, facts=facts, warning=warning)

    def carry_out(data: Data) -> HttpResponse:
        closing.set_prices(by=user, book=book, choices=form.list_choices(), key=data["key"])
        return redirect("deal", book.id)

    return take_step(request, form, carry_out, review=review) or frame.page(request, book, "form", form=form)


def allotments(request: HttpRequest, book_id: int, tranche_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id)
    one = standings.look_at(user, book).of_tranche(tranche_id)
    if not one.is_issued:
        return redirect("deal", book.id)
    text = request.GET.get("q", "").strip()
    wanted = [claim for claim in one.claims if text.casefold() in claim.name.casefold()]
    shown = paging.page_of(request, sorted(wanted, key=lambda claim: (-claim.titles, claim.investor)), GRID_ROWS)
    is_lead = books.is_lead(user, book)
    may_allot = is_lead and book.phase(clock.now()) == State.CLOSED
    # A lead who saves once the deal is over must be told that nothing changed.
    form = forms.AllotmentForm(posted(request) if is_lead else None, one, shown)

    def save(data: Data) -> HttpResponse:
        given: Data = {name: data[name] for name in ("reason", "version", "key")} | form.list_fixed()
        closing.allot(by=user, book=book, tranche_id=tranche_id, **given)
        messages.success(request, _("The allotments are saved, and the issuer can see them."))
        return redirect(request.get_full_path())

    return take_step(request, form, save) or frame.page(
        request,
        book,
        "allotments",
        one=one,
        form=form,
        page=shown,
        text=text,
        may_allot=may_allot,
        **_fill_grid(one, shown, form),
    )


def _read_shares(one: Standing) -> list[Share]:
    """A ruling may have undone what was fixed, or left too little demand. The grid is then drawn to be mended."""
    try:
        return one.shares or one.allot(PRO_RATA)
    except Refusal:
        return [Share(claim, 0, 0, False, "") for claim in one.claims]


def _fill_grid(one: Standing, shown: list[Claim], form: forms.AllotmentForm) -> dict[str, Any]:
    shares = {share.claim.investor: share for share in _read_shares(one)}
    classes = []
    for kind, investors, demand, _percent in one.classes:
        own = [share for share in shares.values() if share.claim.kind == kind]
        sums = {"pro_rata": sum(share.pro_rata for share in own), "titles": sum(share.titles for share in own)}
        classes.append(
            {"kind": kind, "investors": investors, "demand": demand, **sums, **form.cells(f"classes.{kind}")}
        )
    fixed = {who: pin.titles for who, pin in one.pins.investors.items() if pin.titles is not None and who in shares}
    elsewhere = shares.keys() - {claim.investor for claim in shown}
    return {
        "rows": [
            {"share": shares[claim.investor], "kind": Kind(claim.kind), **form.cells(f"investors.{claim.investor}")}
            for claim in shown
        ],
        "classes": classes,
        "problems": [problem.detail(_) for problem in one.problems if problem.code != "not_allotted"],
        "totals": {
            "fixed": face_of(sum(fixed.values())),
            "shared": face_of(sum(share.titles for who, share in shares.items() if who not in fixed)),
            "allotted": face_of(sum(share.titles for share in shares.values())),
            "fixed_elsewhere": sum(fixed.get(who, 0) for who in elsewhere),
            "free_elsewhere": sum(shares[who].claim.titles for who in elsewhere - fixed.keys()),
        },
    }


def approve(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id, Role.ISSUER)
    standing = standings.look_at(user, book)
    form = forms.VersionForm(posted(request), initial={"version": standing.version})

    def carry_out(data: Data) -> HttpResponse:
        if closing.approve(by=user, book=book, **data):
            messages.success(request, _("Approved. Each investor has been told its allotment."))
        else:
            messages.warning(request, _("Your approval is recorded. A colleague must approve the same allotments."))
        return redirect("deal", book.id)

    if response := take_step(request, form, carry_out):
        return response
    if form.is_bound:
        # The page now shows the allotments as they stand, and those are what the next press approves.
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data["version"] = standing.version
    favoured = {one.tranche.pk: [share for share in one.shares if share.is_above] for one in standing.tranches}
    return frame.page(
        request,
        book,
        "approve",
        form=form,
        problems=[problem.detail(_) for problem in standing.problems],
        tranches=[
            (one, _state_price(user, one), favoured[one.tranche.pk][:MOST_FAVOURED], len(favoured[one.tranche.pk]))
            for one in (standing.tranches if standing.pricing else [])
        ],
        approvals=book.approvals.filter(version=standing.version).select_related("by"),
    )


def cancel(request: HttpRequest, book_id: int) -> HttpResponse:
    user = caller(request)
    book = books.book(user, book_id, Role.ISSUER)
    return act(
        request,
        ReasonForm(posted(request)),
        lambda data: closing.cancel(by=user, book=book, **data),
        title=f"{_('Cancel the deal')}: {book}",
        intro=_("Nothing is issued, no order binds anyone, and every investor is sent the reason."),
        submit=_("Cancel the deal"),
        back=reverse("deal", args=[book.id]),
        review=True,
    )


@require_safe
def record(request: HttpRequest, book_id: int) -> HttpResponse:
    return downloads.respond(records.read_record(caller(request), books.book(caller(request), book_id)))
