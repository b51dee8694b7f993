from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.clearing import documents, forms, tables, wording
from apps.clearing.queries import reviews as queries
from apps.clearing.services import reviews
from apps.core import clock, downloads
from apps.core.acting import Data, act, take_step
from apps.core.figures import moment, rate, whole
from apps.core.forms import offering, posted
from apps.core.money import pesos
from apps.core.pages import later
from apps.core.turning_back import turn_back
from apps.exchange.queries import market, orders
from apps.participants.access import caller, viewer
from apps.participants.models import Role


def index(request: HttpRequest) -> HttpResponse:
    context = {"reviews": tables.ReviewTable(request, queries.counted(caller(request))), "now": clock.now()}
    return render(request, "clearing/reviews.html", context)


def export(request: HttpRequest, extension: str) -> HttpResponse:
    downloads.require(extension)
    return downloads.respond(documents.cancelled_trades(caller(request), extension))


def new(request: HttpRequest, trade_id: int) -> HttpResponse:
    user = caller(request)
    trade = get_object_or_404(orders.own_trades(user), id=trade_id)
    form = forms.RequestForm(posted(request))
    back = reverse("market-orders") + "?show=fills"
    if request.method == "GET":
        recourse = queries.find_recourses([trade], user.organisation_id, clock.now()).get(trade.id)
        if recourse is None:
            return turn_back(request, queries.settled(), back)
        if not recourse.grounds and recourse.set_the_close:
            return turn_back(request, queries.moves_the_close(), back)
        if not recourse.grounds:
            return turn_back(request, queries.already_requested(), reverse("trade-reviews"))
        form.offer_only(recourse.grounds)

    def ask(data: Data) -> HttpResponse:
        return redirect("trade-review", reviews.request_review(by=user, trade=trade, **data))

    intro = f"{trade.listing} · {whole(trade.qty)} @ {rate(trade.price)} · {moment(trade.at)}. "
    intro += _("The fee is %(fee)s, and is due only if it is cancelled.") % {
        "fee": pesos(market.limits_of(trade.listing).cancel_fee)
    }
    return act(request, form, ask, title=_("Ask to cancel a trade"), intro=intro, submit=_("Send"), back=back)


def for_period(request: HttpRequest, venue_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    now = clock.now()
    venue = market.venue(user, venue_id)
    form = forms.PeriodForm(posted(request), initial={"starts": now, "ends": now})
    offering(form, "listing", market.listed(user).filter(venue=venue))

    def open_it(data: Data) -> HttpResponse:
        return redirect("trade-review", reviews.open_for_failure(by=user, venue=venue, **data))

    intro = _("After a failure of the exchange. Its unsettled trades go under review, and you have 60 minutes to rule.")
    title = f"{_('Review a period')} · {venue}"
    back = reverse("supervision")
    return act(request, form, open_it, title=title, intro=intro, submit=str(wording.STEPS["admit"]), back=back)


def detail(request: HttpRequest, review_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    review = queries.review(user, review_id)
    form = forms.StepForm(posted(request))
    steps = queries.list_steps_to_offer(user, review, now)
    if "accept" not in steps:
        del form.fields["clients_told"]

    def answer(data: Data) -> HttpResponse:
        reviews.take_step(by=user, review=review, step=request.POST.get("do", ""), **data)
        return redirect("trade-review", review.id)

    def weigh_evidence() -> tables.EvidenceTable:
        found = queries.evidence(user, review)
        return tables.EvidenceTable(request, wording.list_signs_of_error(found) if found else [])

    if response := take_step(request, form, answer):
        return response
    if form.errors:
        review.refresh_from_db()
    trade_table = tables.OwnTradeTable if user.role == Role.TRADER else tables.SupervisedTradeTable
    context = {
        "now": now,
        "review": review,
        "facts": later(wording.review_facts, user, review),
        "evidence": later(weigh_evidence),
        "form": form,
        "steps": [(step, wording.STEPS[step]) for step in steps],
        "trades": trade_table(request, queries.trades(user, review)),
    }
    return render(request, "clearing/review.html", context)
