from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.core import clock, downloads
from apps.core.acting import press
from apps.otc import documents, wording
from apps.otc.forms import TradeFilter
from apps.otc.models import Trade
from apps.otc.queries import people
from apps.otc.queries import trades as queries
from apps.otc.services import trades
from apps.otc.tables import TradeTable
from apps.participants.access import caller, require
from apps.participants.models import SUPERVISORS


def _filter_trades(request: HttpRequest) -> tuple[TradeFilter, QuerySet[Trade]]:
    form = TradeFilter(request.GET)
    form.is_valid()
    return form, queries.list_trades(caller(request), **form.cleaned_data)


def index(request: HttpRequest) -> HttpResponse:
    form, rows = _filter_trades(request)
    table = TradeTable(request, rows)
    if caller(request).role in SUPERVISORS:
        table.set_heading("side", _("Kind"))
        table.set_heading("parties", _("Seller and buyer"))
    return render(request, "otc/trades.html", {"now": clock.now(), "form": form, "trades": table})


@require_safe
def export(request: HttpRequest, extension: str) -> HttpResponse:
    _form, rows = _filter_trades(request)
    return downloads.respond(documents.write_trades(rows, downloads.require(extension)))


def trade(request: HttpRequest, trade_id: int) -> HttpResponse:
    user = caller(request)
    found = queries.find_trade(user, trade_id)
    facts = wording.state_trade(found, user.organisation_id)
    if found.next_best_rate is not None and user.role not in SUPERVISORS:
        facts.append((_("Next-best rate"), wording.show_percent(found.next_best_rate)))
    context = {"now": clock.now(), "trade": found, "standing": queries.describe_trade(found), "facts": facts}
    context["awaits_depository"] = queries.awaits_depository(found, clock.today())
    return render(request, "otc/trade.html", context)


@require_safe
def confirmation(request: HttpRequest, trade_id: int) -> HttpResponse:
    user = caller(request)
    return downloads.respond(documents.write_confirmation(user, queries.find_trade(user, trade_id)))


@require_POST
def cancel(request: HttpRequest, trade_id: int) -> HttpResponse:
    user = caller(request)
    found = queries.find_trade(user, trade_id)
    require(people.may_deal(user))
    service = trades.cancel_trade if request.POST.get("do") == "cancel" else trades.keep_trade
    return press(request, lambda key: service(by=user, trade=found, key=key), reverse("otc-trade", args=[found.id]))
