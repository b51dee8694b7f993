from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.allocations import documents, forms
from apps.allocations.queries import packages as queries
from apps.allocations.queries.reports import Report
from apps.allocations.rules.grouping import SECURITIES
from apps.allocations.services import packages
from apps.allocations.tables import CorrectionTable, OfferLine, OfferTable, PackageTable
from apps.core import clock, downloads
from apps.core.acting import Data, act, press
from apps.core.forms import offering, posted
from apps.orders import wording
from apps.orders.queries import clients
from apps.orders.queries.clients import FIRM_WIDE, insider
from apps.participants.models import Role


def index(request: HttpRequest) -> HttpResponse:
    table = PackageTable(request, queries.packages(insider(request)))
    return render(request, "allocations/packages.html", {"now": clock.now(), "packages": table})


def new(request: HttpRequest) -> HttpResponse:
    user = insider(request, Role.TRADER)
    form = forms.PackageForm(posted(request))
    offering(form, "security", clients.tradable(user).filter(kind__in=SECURITIES))

    def execute(data: Data) -> HttpResponse:
        return redirect("package", packages.execute_package(by=user, **data))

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
    user = insider(request)
    now = clock.now()
    package = queries.package(user, order_id)
    standing = Report(package)
    is_seller = user.role in (Role.TRADER, Role.ADVISER)
    offers = queries.offers(user).filter(package=package)
    corrections = Report.as_signed(package).cancelled_since if user.role in FIRM_WIDE else []
    context = {
        "now": now,
        "package": package,
        "order": package.order,
        "title": wording.summary(package.order.instruction),
        "report": standing,
        "corrections": CorrectionTable(request, corrections),
        "may_offer": is_seller and standing.free and not queries.find_obstacle_to_offering(package, now),
        "offers": OfferTable(request, [OfferLine(one, queries.is_answerable(one, now)) for one in offers]),
    }
    return render(request, "allocations/package.html", context)


def report(request: HttpRequest, order_id: int) -> HttpResponse:
    return downloads.respond(documents.package_report(queries.package(insider(request, *FIRM_WIDE), order_id)))


def report_rows(request: HttpRequest, order_id: int) -> HttpResponse:
    return downloads.respond(documents.package_rows(queries.package(insider(request, *FIRM_WIDE), order_id)))


@require_POST
def close(request: HttpRequest, order_id: int) -> HttpResponse:
    user = insider(request, Role.TRADER)
    package = queries.package(user, order_id)
    return press(
        request, lambda _key: packages.close_package(by=user, package=package), reverse("package", args=[package.pk])
    )


@require_POST
def sign(request: HttpRequest, order_id: int) -> HttpResponse:
    user = insider(request, Role.COMPLIANCE)
    package = queries.package(user, order_id)
    seen = request.POST.get("do", "")
    back = reverse("package", args=[package.pk])
    return press(request, lambda _key: packages.sign_report(by=user, package=package, seen=seen), back)
