from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations import documents, forms
from apps.allocations.queries import packages as queries
from apps.allocations.rules.grouping import SECURITIES
from apps.allocations.services import offers, packages
from apps.allocations.wording import offer_facts, prices
from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act, press
from apps.core.forms import offering, posted, showing_refusals
from apps.core.pages import page_of
from apps.core.templatetags.figures import rate, whole
from apps.orders import wording
from apps.orders.forms.instructions import OriginForm
from apps.orders.queries import clients
from apps.orders.queries.clients import FIRM_WIDE, GIVERS, insider
from apps.participants.models import Role
from apps.routing.queries.markets import Markets


def index(request: HttpRequest) -> HttpResponse:
    page = page_of(request, queries.packages(insider(request)))
    return render(request, "allocations/packages.html", {"now": clock.now(), "page": page})


def new(request: HttpRequest) -> HttpResponse:
    user, form = insider(request, Role.TRADER), forms.PackageForm(posted(request))
    offering(form, "security", clients.tradable(user).filter(kind__in=SECURITIES))

    def execute(data: Data) -> HttpResponse:
        return redirect("package", packages.execute(by=user, **data))

    intro = _("It trades at once for the firm's account, and can then be offered to clients at the same price.")
    return act(
        request,
        form,
        execute,
        title=_("New package"),
        intro=intro,
        submit=_("Send"),
        back=reverse("packages"),
        review=True,
    )


def detail(request: HttpRequest, order_id: int) -> HttpResponse:
    package = queries.package(user := insider(request), order_id)
    context = {
        "now": clock.now(),
        "package": package,
        "order": package.order,
        "title": wording.summary(package.order.instruction),
        "report": queries.Report(package),
        "offers": queries.offers(user).filter(package=package),
    }
    return render(request, "allocations/package.html", context)


def report(request: HttpRequest, order_id: int) -> HttpResponse:
    return downloads.respond(documents.package_report(queries.package(insider(request, *FIRM_WIDE), order_id)))


@require_POST
def close(request: HttpRequest, order_id: int) -> HttpResponse:
    package = queries.package(user := insider(request, Role.TRADER), order_id)
    return press(request, lambda _key: packages.close(by=user, package=package), reverse("package", args=[package.pk]))


@require_POST
def sign(request: HttpRequest, order_id: int) -> HttpResponse:
    package = queries.package(user := insider(request, Role.COMPLIANCE), order_id)
    return press(request, lambda _key: packages.sign(by=user, package=package), reverse("package", args=[package.pk]))


def offer(request: HttpRequest, order_id: int) -> HttpResponse:
    package = queries.package(user := insider(request, Role.TRADER, Role.ADVISER), order_id)
    form, order = forms.OfferForm(posted(request)), package.order
    offering(form, "contract", queries.takers(user))

    def facts(_data: Data | None = None) -> Facts:
        market = Markets(user.organisation_id).of(order.security_id)
        yield _("Price"), prices(package)
        yield _("Best price in the market"), rate(queries.best_price(order, market))

    return act(
        request,
        form,
        lambda data: offers.offer(by=user, package=package, **data),
        title=f"{_('Offer it')} · {wording.summary(order.instruction)}",
        intro=_("%(free)s titles are left to offer.") % {"free": whole(queries.Report(package).free)},
        about=list(facts()),
        submit=_("Offer it"),
        back=reverse("package", args=[package.pk]),
        review=facts,
    )


def answer(request: HttpRequest, offer_id: int) -> HttpResponse:
    found = queries.offer(user := insider(request, *GIVERS), offer_id)
    form = OriginForm(posted(request), user=user, contract=found.contract)
    if form.is_valid():
        with showing_refusals(form):
            key, is_accepted = form.cleaned_data["key"], request.POST.get("do") == "accept"
            form.renew_key()
            offers.answer(by=user, offer=found, is_accepted=is_accepted, origin=form.origin(), key=key)
            return redirect("contract", found.contract_id)
    context = {"offer": found, "form": form, "facts": offer_facts(found), "order": found.package.order}
    return render(request, "allocations/offer.html", context)


def acknowledgement(request: HttpRequest, offer_id: int) -> HttpResponse:
    return downloads.respond(documents.acknowledgement(queries.offer(insider(request), offer_id)))
