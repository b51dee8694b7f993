from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import clock, reviewed
from apps.core.acting import Data, press, take_step
from apps.core.forms import new_key, posted
from apps.core.pages import form_page
from apps.core.refusals import Conflict
from apps.core.turning_back import turn_back
from apps.otc import rules, wording
from apps.otc.forms import HitForm, QuoteForm, RequestForm
from apps.otc.queries import people, prices
from apps.otc.queries.requests import describe_request, find_request
from apps.otc.services import quotes, requests
from apps.otc.views.steps import placing_refusals, read_start, show_review
from apps.participants.access import actor


def new(request: HttpRequest) -> HttpResponse:
    user = actor(request, *people.DEALERS)
    everyone = list(people.list_answering(user))
    initial = read_start(request) | {"dealers": everyone if len(everyone) <= rules.MOST_DEALERS else []}
    form = RequestForm(user, posted(request), initial=initial)

    def ask(data: Data) -> HttpResponse:
        requests.open_request(by=user, inquiry=form.read_inquiry(), key=data["key"])
        return redirect("otc")

    if response := take_step(request, form, ask):
        return response
    intro = _("Asking binds you to nothing. You review a quote before you hit it.")
    title = _("Request quotes")
    return form_page(request, form, title=title, submit=title, back=reverse("otc"), intro=intro)


def quote(request: HttpRequest, request_id: int) -> HttpResponse:
    user = actor(request, *people.DEALERS)
    seen = describe_request(user, request_id)
    if seen.is_asker:
        raise Http404
    asked = seen.request
    if request.method != "POST":
        try:
            requests.require_open(asked, clock.now())
        except Conflict as obstacle:
            return turn_back(request, obstacle, reverse("otc"))
    standing = seen.own_quote
    initial = {"rate": standing.rate, "account": standing.account_id} if standing else {}
    form = QuoteForm(user, posted(request), initial=initial)
    form.fields["rate"].label = _("Spread (%)") if asked.security.note.reference else _("Yield (%)")
    form.fields["rate"].widget.attrs["autofocus"] = True
    page = {"title": _("Quote %(symbol)s") % {"symbol": asked.security}, "deadline": asked.expires_at}

    def review(_data: Data) -> HttpResponse:
        with placing_refusals(form):
            drafted = quotes.draft_quote(user, asked, form.read_offer(), clock.now())
        reviewed.carry(form, cash_seen=drafted.cash)
        facts = wording.state_quote(asked, drafted, user.organisation_id)
        warning = _("The quote is firm: it binds your firm if it is hit before you change it or pull it.")
        return show_review(request, form, facts=facts, submit=_("Send the quote"), warning=warning, **page)

    def send(data: Data) -> HttpResponse:
        with placing_refusals(form):
            offer = form.read_offer()
            quotes.send_quote(by=user, request=asked, offer=offer, cash_seen=data["cash_seen"], key=data["key"])
        return redirect("otc")

    if response := take_step(request, form, send, review=review):
        return response
    facts = wording.state_request(asked, user.organisation_id)
    reference = prices.find_reference(asked.security_id, clock.now())
    facts.append((_("The note's reference"), wording.show_percent(reference)))
    return show_review(request, form, facts=facts, is_typing=True, **page)


def hit(request: HttpRequest, request_id: int, dealer_id: int, version: int) -> HttpResponse:
    """Reviews one version of one dealer's quote, and trades on it if it still stands."""
    user = actor(request, *people.DEALERS)
    seen = describe_request(user, request_id)
    if not seen.is_asker:
        raise Http404
    asked = seen.request
    try:
        chosen = quotes.find_quote(asked, dealer_id, version)
        if request.method != "POST":
            requests.require_open(asked, clock.now())
            quotes.require_standing(chosen, seen.invitations)
    except Conflict as obstacle:
        return turn_back(request, obstacle, reverse("otc"))
    form = HitForm(posted(request), is_off_market=chosen.is_off_market)

    def trade(data: Data) -> HttpResponse:
        try:
            trade_id = quotes.hit_quote(by=user, request=asked, dealer_id=dealer_id, version=version, **data)
        except Conflict as obstacle:
            return turn_back(request, obstacle, reverse("otc"))
        messages.success(request, _("The trade is agreed."))
        return redirect("otc-trade", trade_id)

    if response := take_step(request, form, trade):
        return response
    is_best = seen.invitations[0].quote is None or seen.invitations[0].quote.clean == chosen.clean
    return show_review(
        request,
        form,
        title=_("Hit a quote for %(symbol)s") % {"symbol": asked.security},
        deadline=asked.expires_at,
        facts=wording.state_quote(asked, chosen, user.organisation_id),
        submit=_("Hit the quote"),
        warning=_("This makes the trade.") if is_best else _("Another firm has quoted better. This makes the trade."),
        is_final=True,
    )


@require_POST
def end(request: HttpRequest, request_id: int) -> HttpResponse:
    """The asker withdraws its request, or a dealer pulls its quote."""
    user = actor(request, *people.DEALERS)
    asked = find_request(user, request_id)
    if asked.asker_id == user.organisation_id:
        return press(request, lambda key: requests.withdraw_request(by=user, request=asked, key=key), reverse("otc"))
    # With the page's key, a page that pulled an earlier quote would leave this one standing.
    return press(request, lambda _key: quotes.pull_quote(by=user, request=asked, key=new_key()), reverse("otc"))
