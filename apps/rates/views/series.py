"""The operator's pages for adding and mending a series."""

from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.acting import act
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.rates.forms import SeriesForm
from apps.rates.queries.series import get_added_series, has_values
from apps.rates.services.series import SETTLED_BY_VALUES, add_series, change_series


def add(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    return act(
        request,
        SeriesForm(posted(request), is_new=True),
        lambda data: add_series(by=user, **data),
        title=_("Add a series"),
        intro=_("Once it has a value, only its id at the SIE can change."),
        submit=_("Save"),
        back=reverse("references"),
    )


@edits_in_turn("series_code")
def edit(request: HttpRequest, series_code: str) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    series = get_added_series(series_code)
    form = SeriesForm(posted(request), initial=model_to_dict(series))
    del form.fields["code"]
    if has_values(series.code):
        for name in SETTLED_BY_VALUES:
            form.fields[name].disabled = True
    return act(
        request,
        form,
        lambda data: change_series(by=user, series=series, **data),
        title=series.name,
        intro=_("Once it has a value, only its id at the SIE can change."),
        submit=_("Save"),
        back=reverse("series", args=[series.code]),
    )
