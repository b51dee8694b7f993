"""A brokerage's policy, its UDI table and how it classes each security."""

from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock, lookups
from apps.core.acting import act
from apps.core.edits import edits_in_turn
from apps.core.figures import NONE, rate
from apps.core.forms import offering, posted
from apps.custody.models import Security
from apps.orders.forms import clients as forms
from apps.orders.queries import firm
from apps.orders.queries.clients import insider, tradable
from apps.orders.services import settings
from apps.orders.services.settings import KEEPERS
from apps.routing.tables import WeightTable


def index(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    brokerage = firm.brokerage(user)
    fields = {field.name: field for field in forms.SettingsForm().visible_fields()}
    shown = {name: rate(getattr(brokerage, name)) for name in fields}
    shown |= {"policy": brokerage.get_policy_display(), "index": str(brokerage.index or NONE)}
    context = {
        "facts": [(field.label, shown[name]) for name, field in fields.items()],
        "udis": firm.latest_udis(user)[:10],
        "classes": firm.classifications(user),
    }
    return render(request, "orders/settings.html", context)


def policy(request: HttpRequest) -> HttpResponse:
    user = insider(request)
    context = {
        "brokerage": firm.brokerage(user),
        "venues": firm.venues(user),
        "weights": WeightTable(request, firm.weighings(user, clock.today())),
    }
    return render(request, "orders/policy.html", context)


@edits_in_turn("brokerage settings")
def edit(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    form = forms.SettingsForm(posted(request), initial=model_to_dict(firm.brokerage(user)))
    offering(form, "index", tradable(user).exclude(kind="cebur"))
    page = {"title": _("Settings"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: settings.save_settings(by=user, **data), review=False, **page)


def add_udi(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    form = forms.UdiForm(posted(request), initial={"day": clock.today()})
    page = {"title": _("Value of the UDI"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: settings.add_udi(by=user, **data), review=False, **page)


@edits_in_turn("classifications")
def classify(request: HttpRequest) -> HttpResponse:
    user = insider(request, *KEEPERS)
    securities = tradable(user)
    classes = firm.classifications(user)
    known = firm.classified(user, request.GET.get("symbol", ""))
    if known:
        initial = model_to_dict(known)
        securities = Security.objects.filter(id=known.security_id)
    elif request.method == "GET":
        initial = {}
        securities = securities.exclude(id__in=classes.values("security"))
    else:
        # Someone may have classified the chosen security since this form was drawn.
        meanwhile = classes.filter(security=lookups.number(request.POST.get("security", "")) or 0).first()
        initial = model_to_dict(meanwhile, exclude=["security"]) if meanwhile else {}
    form = forms.ClassificationForm(posted(request), initial=initial)
    offering(form, "security", securities)
    page = {"title": _("Classify a security"), "submit": _("Save"), "back": reverse("brokerage")}
    return act(request, form, lambda data: settings.classify_security(by=user, **data), review=False, **page)
