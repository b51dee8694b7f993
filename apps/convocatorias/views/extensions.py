"""Asking for a later close, and the issuer's answer."""

from datetime import datetime

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.convocatorias.forms import ExtensionAnswerForm, ExtensionForm
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.queries.extensions import may_be_extended
from apps.convocatorias.services import extensions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.calendar import MEXICO_CITY
from apps.core.forms import new_key, posted
from apps.participants.access import caller
from apps.participants.models import PARTIES


def extension(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, *PARTIES)
    asks = auctions.is_coordinator(user, auction)
    form = ExtensionForm(posted(request)) if asks else ExtensionAnswerForm(posted(request))
    step = _ask if asks else _answer
    if response := take_step(request, form, lambda data: step(request, auction, data)):
        return response
    is_possible = may_be_extended(auction, clock.now())
    return frame.page(request, auction, "convocatorias/extension.html", form=form, is_possible=is_possible, key=new_key)


def _ask(request: HttpRequest, auction: Auction, data: Data) -> HttpResponse:
    closes_at = datetime.combine(auction.schedule.closing_date, data.pop("closes_at"), MEXICO_CITY)
    extensions.ask(by=caller(request), auction=auction, closes_at=closes_at, **data)
    messages.success(request, _("The issuer is being asked. The window stays as it is until it agrees."))
    return redirect("progress", auction.id)


def _answer(request: HttpRequest, auction: Auction, data: Data) -> HttpResponse:
    agrees = data.pop("answer") == "agree"
    extensions.answer(by=caller(request), auction=auction, agrees=agrees, **data)
    messages.success(request, _("Done. Everyone in the auction is being told.") if agrees else _("Done."))
    return redirect("progress", auction.id)
