"""A direct placement's list, its one form, its page, and the review before each step."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.convocatorias import topics
from apps.convocatorias import wording as terms
from apps.convocatorias.queries import programmes, reopenings
from apps.convocatorias.wording import Facts
from apps.core import clock, downloads
from apps.core.acting import Data, take_step
from apps.core.figures import whole
from apps.core.forms import offering, posted
from apps.core.pages import form_page
from apps.core.queries import bank_calendar
from apps.core.repeats import create_once_by_form
from apps.direct import queries, wording
from apps.direct.forms import MoreTitlesForm, NewNoteForm, StepForm
from apps.direct.models import Answer, Deal
from apps.direct.queries import Shown
from apps.direct.records import sign_receipt, sign_record
from apps.direct.services import deals, purchases
from apps.direct.tables import DealTable
from apps.notifications import live
from apps.participants.access import caller, viewer
from apps.participants.models import BIDDERS, PARTIES, Role

READERS = (*PARTIES, *BIDDERS, Role.AUDITOR)


def index(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *READERS)
    return render(request, "direct/index.html", {"deals": DealTable(request, queries.deals(user)), "now": clock.now()})


def stream(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *READERS)
    return live.stream((topics.bidder if user.is_bidder else topics.party)(user.organisation_id))


def new(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *PARTIES)
    own = programmes.programmes(user)
    is_reopening = "reopening" in request.GET
    today = clock.today()
    initial = {"issue_date": today if bank_calendar().is_business_day(today) else bank_calendar().shift(today, 1)}
    form = (MoreTitlesForm if is_reopening else NewNoteForm)(posted(request), initial=initial)
    offering(form, "programme", own)
    if is_reopening:
        offering(form, "reopens", reopenings.list_notes(own.values_list("issuer_id", flat=True)))

    def propose(data: Data) -> Deal:
        buyers = form.read_buyers()
        return deals.propose(by=user, programme=data["programme"], terms=form.terms(), rate=data["rate"], buyers=buyers)

    def review(data: Data) -> HttpResponse:
        # Trying it is what finds every refusal, and the ticker.
        with transaction.atomic():
            shown = queries.show_deal(user, propose(data), clock.now())
            facts = [*wording.state_deal(shown), *wording.list_buyers(shown)]
            transaction.set_rollback(True)
        context = {"form": form, "title": _("New direct placement"), "submit": _("Propose"), "facts": facts}
        warning = _("It cannot be changed afterwards, only withdrawn.")
        return render(request, "core/review_page.html", context | {"warning": warning})

    def save(data: Data) -> HttpResponse:
        return redirect("direct-deal", create_once_by_form(request, lambda: propose(data).pk))

    if response := take_step(request, form, save, review=review):
        return response
    return render(request, "direct/new.html", {"form": form, "is_reopening": is_reopening})


def deal(request: HttpRequest, deal_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    shown = queries.show_deal(user, queries.deal(user, deal_id), now)
    issue = shown.deal.issue
    context = {
        "now": now,
        "shown": shown,
        "auction": issue,
        "rate": wording.state_rate(shown.deal),
        "sections": [(_("Dates"), terms.dates(issue)), (_("The security"), terms.security(issue))],
        "has_result": issue.is_decided and shown.confirmed_titles > 0,
    }
    return render(request, "direct/deal.html", context)


def step(request: HttpRequest, deal_id: int, name: str) -> HttpResponse:
    """Shows what one step commits its user to, and then takes it."""
    user = caller(request)
    found = queries.deal(user, deal_id)
    shown = queries.show_deal(user, found, clock.now())
    back = reverse("direct-deal", args=[found.pk])
    buyer = request.GET.get("buyer", "")
    title, warning, facts, is_offered = _describe_step(shown, name, buyer)
    if request.method != "POST" and not is_offered:
        return redirect(back)

    def take(data: Data) -> HttpResponse:
        if name in ("confirm", "decline"):
            (purchases.confirm if name == "confirm" else purchases.decline)(by=user, deal=found, number=data["buyer"])
        elif name == "close":
            deals.close(by=user, deal=found, titles=data["titles"] or 0)
        else:
            (deals.agree if name == "agree" else deals.withdraw)(by=user, deal=found)
        return redirect(back)

    form = StepForm(posted(request), initial={"buyer": buyer, "titles": shown.confirmed_titles})
    if response := take_step(request, form, take):
        return response
    if form.errors:
        messages.error(request, " ".join(str(error) for errors in form.errors.values() for error in errors))
        return redirect(back)
    return form_page(request, form, title=f"{title} · {found}", submit=title, back=back, about=facts, intro=warning)


def _describe_step(shown: Shown, name: str, buyer: str) -> tuple[str, str, Facts, bool]:
    """Returns its name, its warning, what it applies to, and whether this user may take it now."""
    whole_deal = [*wording.state_deal(shown), *wording.list_buyers(shown)]
    if name == "agree":
        return _("Agree to it"), _("Once both have agreed, each buyer is asked."), whole_deal, shown.may_agree
    if name == "withdraw":
        return _("Withdraw the placement"), _("Nothing is issued, and nobody is bound."), whole_deal, shown.may_withdraw
    if name == "close":
        kept = shown._replace(rows=[row for row in shown.rows if row.answer == Answer.CONFIRMED])
        facts = [*wording.state_deal(kept), *wording.list_buyers(kept), (_("Titles"), whole(kept.confirmed_titles))]
        return _("Place what is confirmed"), _("The other buyers are left out, for good."), facts, shown.may_close
    row = next((row for row in shown.rows if buyer in ("", str(row.purchase.number))), None)
    if row is None or name not in ("confirm", "decline"):
        raise Http404
    facts = wording.state_purchase(shown, row)
    if name == "decline":
        return _("Decline the purchase"), _("This cannot be undone."), facts, row.may_decline
    warning = _("Confirming is irrevocable, and binds your firm to pay. A floating note's cash may still move.")
    return _("Confirm the purchase"), warning, facts, row.may_confirm


@require_safe
def record(request: HttpRequest, deal_id: int) -> HttpResponseBase:
    return downloads.respond(sign_record(caller(request), queries.deal(caller(request), deal_id)))


@require_safe
def receipt(request: HttpRequest, deal_id: int, number: int, extension: str) -> HttpResponseBase:
    return downloads.respond(sign_receipt(caller(request), queries.deal(caller(request), deal_id), number, extension))
