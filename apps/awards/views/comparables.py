from decimal import Decimal

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from apps.awards.queries.comparables import convert_rates, find_comparables, list_own_rates
from apps.awards.tables.comparables import PastTable
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import rate_problems
from apps.convocatorias.views import frame
from apps.core.forms import RateField
from apps.participants.access import caller


class _RateForm(forms.Form):
    rate = RateField(required=False)

    def __init__(self, request: HttpRequest, auction: Auction) -> None:
        super().__init__(request.GET)
        self.is_spread = bool(auction.reference)
        self.fields["rate"].label = wording.rate_heading(auction)

    def clean_rate(self) -> Decimal | None:
        rate: Decimal | None = self.cleaned_data["rate"]
        for problem in rate_problems(rate, "rate", is_spread=self.is_spread):
            raise forms.ValidationError(problem.detail(gettext))
        return rate


def show(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.auction(user, auction_id)
    comparables = find_comparables(user, auction)
    form = _RateForm(request, auction)
    rates = list_own_rates(user, auction)
    if form.is_valid() and form.cleaned_data["rate"] is not None:
        rates.append(form.cleaned_data["rate"])
    return frame.page(
        request,
        auction,
        "awards/comparables_page.html",
        comparables=comparables,
        form=form,
        yields=convert_rates(auction, rates),
        own=PastTable(request, comparables.own, is_real=comparables.is_real),
        peers=PastTable(request, comparables.peers, is_real=comparables.is_real),
    )
