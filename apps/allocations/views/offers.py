"""Offering part of a package, and answering an offer."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.allocations import documents, forms
from apps.allocations.queries import packages as queries
from apps.allocations.queries.reports import Report
from apps.allocations.services import offers
from apps.allocations.wording import consent_facts, describe_restated, offer_facts, prices, quote_facts
from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act, take_step
from apps.core.figures import rate, whole
from apps.core.forms import offering, posted
from apps.core.money import scaled
from apps.core.reviewed import carry
from apps.core.turning_back import turn_back
from apps.orders import wording
from apps.orders.forms.instructions import OriginForm
from apps.orders.queries.clients import GIVERS, insider
from apps.participants.models import Role
from apps.routing.queries.markets import Markets


def new(request: HttpRequest, order_id: int) -> HttpResponse:
    user = insider(request, Role.TRADER, Role.ADVISER)
    now = clock.now()
    package = queries.package(user, order_id)
    order = package.order
    back = reverse("package", args=[package.pk])
    if request.method == "GET" and (obstacle := queries.find_obstacle_to_offering(package, now)):
        return turn_back(request, obstacle, back)
    form = forms.OfferForm(posted(request))
    offering(form, "contract", queries.takers(user, package, now))
    market = Markets(user.organisation_id).of(order.security_id)
    best_price = (_("Best price in the market"), rate(queries.best_price(order, market)))

    def review(data: Data) -> Facts:
        quote = offers.preview_offer(by=user, package=package, contract=data["contract"], qty=data["qty"])
        carry(form, total=scaled(quote.total, 2))
        return [*quote_facts(quote, is_purchase=order.sign > 0), *describe_restated(order, data["qty"]), best_price]

    return act(
        request,
        form,
        lambda data: offers.make_offer(by=user, package=package, **data),
        title=f"{_('Offer it')} · {wording.summary(order.instruction)}",
        intro=_("%(free)s titles are left to offer.") % {"free": whole(Report(package).free)},
        about=[(_("Price"), prices(package)), best_price],
        submit=_("Offer it"),
        back=back,
        review=review,
    )


def answer(request: HttpRequest, offer_id: int) -> HttpResponse:
    """Accepts an offer after a review, or declines it at once. Enter in a field leads to the review."""
    user = insider(request, *GIVERS)
    found = queries.offer(user, offer_id)
    form = OriginForm(posted(request), user=user, contract=found.contract)
    is_declining = request.POST.get("step") == "decline"

    def show_review(_data: Data) -> HttpResponse:
        person = offers.check_acceptance(by=user, offer=found, origin=form.origin())
        facts = [*offer_facts(found), *consent_facts(person, form.origin())]
        context = {"form": form, "title": _("Accept the offer"), "submit": _("Accept"), "facts": facts}
        return render(request, "core/review_page.html", context)

    def record(data: Data) -> HttpResponse:
        offers.answer_offer(by=user, offer=found, is_accepted=not is_declining, origin=form.origin(), key=data["key"])
        messages.success(request, _("The offer was declined.") if is_declining else _("The offer was accepted."))
        return redirect("contract", found.contract_id)

    if response := take_step(request, form, record, review=None if is_declining else show_review):
        return response
    context = {
        "offer": found,
        "order": found.package.order,
        "form": form,
        "facts": offer_facts(found),
        "is_answerable": queries.is_answerable(found, clock.now()),
    }
    return render(request, "allocations/offer.html", context)


def acknowledgement(request: HttpRequest, offer_id: int) -> HttpResponse:
    return downloads.respond(documents.acknowledgement(queries.offer(insider(request), offer_id)))
