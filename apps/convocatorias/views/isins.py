from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.convocatorias.forms import IsinForm
from apps.convocatorias.queries import auctions, isins
from apps.convocatorias.services.isins import record_isin
from apps.core.acting import act
from apps.core.forms import posted
from apps.participants.access import caller
from apps.participants.models import PARTIES


def record(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.issue(user, auction_id, *PARTIES)
    back = reverse("terms", args=[auction.id])
    if request.method != "POST" and not isins.may_record(user, auction):
        messages.error(request, _("This auction has its ISIN already, or issues no titles."))
        return redirect(back)
    return act(
        request,
        IsinForm(posted(request)),
        lambda data: record_isin(by=user, auction=auction, **data),
        title=_("Record the ISIN of %(ticker)s") % {"ticker": auction.ticker},
        intro=_("It is recorded once, and cannot change. The signed terms stay as they were published."),
        submit=_("Record the ISIN"),
        back=back,
        review=True,
    )
