"""A brokerage's policy, its UDI table and how it classes each security."""

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import act
from apps.core.forms import offering, posted
from apps.core.templatetags.figures import NONE, rate
from apps.orders.forms import clients as forms
from apps.orders.queries.clients import insider, tradable
from apps.orders.services import clients
from apps.orders.services.clients import KEEPERS
from apps.orders.services.firm import open_brokerage


def index(request: HttpRequest) -> HttpResponse:
    brokerage, fields = open_brokerage(insider(request, *KEEPERS).organisation_id), forms.SettingsForm.base_fields
    shown = {name: rate(getattr(brokerage, name)) for name in fields}
    shown |= {"policy": brokerage.get_policy_display(), "index": str(brokerage.index or NONE)}
    context = {
        "facts": [(field.label, shown[name]) for name, field in fields.items()],
        "udis": brokerage.udis.order_by("-day", "-id").distinct("day")[:10],
        "classes": brokerage.classifications.select_related("security").order_by("security__symbol"),
    }
    return render(request, "orders/settings.html", context)


def edit(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    form = forms.SettingsForm(posted(request), initial=model_to_dict(open_brokerage(user.organisation_id)))
    offering(form, "index", tradable(user).exclude(kind="cebur"))
    page = {"title": _("Settings"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: clients.save_settings(by=user, **data), review=False, **page)


def add_udi(request: HttpRequest) -> HttpResponse:
    user, form = insider(request, *KEEPERS), forms.UdiForm(posted(request), initial={"day": clock.today()})
    page = {"title": _("Value of the UDI"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: clients.add_udi(by=user, **data), review=False, **page)


def classify(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    known = (
        open_brokerage(user.organisation_id)
        .classifications.filter(security__symbol=request.GET.get("symbol", "").replace("\0", ""))
        .first()
    )
    form = forms.ClassificationForm(posted(request), initial=model_to_dict(known) if known else None)
    offering(form, "security", tradable(user))
    page = {"title": _("Classify a security"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: clients.classify(by=user, **data), review=False, **page)
