from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, downloads
from apps.core.acting import Data, Facts, act
from apps.core.calendar import day_of
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.core.pages import later
from apps.core.refusals import Conflict
from apps.custody.queries.accounts import VIEWERS
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.servicing import documents, forms, tables
from apps.servicing.models import TaxYear
from apps.servicing.queries import tax as queries
from apps.servicing.services import tax


def _read_month(request: HttpRequest) -> queries.Month:
    return queries.Month.read(viewer(request, *VIEWERS), request.GET.get("month", ""), clock.today())


def index(request: HttpRequest) -> HttpResponse:
    month = _read_month(request)
    now = clock.now()
    context = {
        "now": now,
        "month": month,
        "is_latest": month.next.first > day_of(now),
        "lines": tables.WithheldTable(request, month.lines),
        "years": tables.TaxYearTable(request, TaxYear.objects.all()),
        "lacking": later(queries.list_years_without_rate, day_of(now)),
        "carried": later(queries.sum_carried, month.user),
        "deferred": later(queries.count_deferred, month.user),
    }
    return render(request, "servicing/tax.html", context)


def export(request: HttpRequest, extension: str) -> HttpResponse:
    return downloads.respond(documents.write_withheld(_read_month(request), downloads.require(extension)))


@edits_in_turn("tax years")
def set_year(request: HttpRequest, year: int = 0) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    if year:
        form = forms.TaxYearForm(posted(request), initial=model_to_dict(get_object_or_404(TaxYear, year=year)))
        form.fields["year"].disabled = True
    else:
        suggested = next(iter(queries.list_years_without_rate(clock.today())), None)
        form = forms.TaxYearForm(posted(request), initial={"year": suggested}, is_new=True)

    def review(data: Data) -> Facts:
        tax.check_year(**data)
        # A form that was sent twice finds its own figures.
        others = TaxYear.objects.filter(year=data["year"]).exclude(rate=data["rate"], divisor=data["divisor"])
        if not year and others.exists():
            raise Conflict("already_taken", _("This year already has a rate. Change it from the list."), attr="year")
        return []

    def save(data: Data) -> None:
        review(data)
        tax.set_year(by=user, **data)

    return act(
        request,
        form,
        save,
        title=_("A year's rate of ISR"),
        intro=_("Tax that was already assessed stays as it is. Any that waits for this rate is taken at once."),
        submit=_("Save"),
        back=reverse("tax"),
        review=review,
    )
