from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core import clock
from apps.core.acting import Data, Facts, act
from apps.core.calendar import day_of
from apps.core.forms import ReasonForm, hint_if_empty, offering, posted
from apps.core.money import pesos
from apps.core.pages import later
from apps.core.reviewed import carry
from apps.core.turning_back import turn_back
from apps.custody.models import Kind
from apps.exchange.queries import market
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.placements import forms, queries, tables, wording
from apps.placements.models import Placement, State
from apps.placements.services import offerings


def index(request: HttpRequest) -> HttpResponse:
    context = {"placements": tables.PlacementTable(request, queries.placements(caller(request))), "now": clock.now()}
    return render(request, "placements/index.html", context)


def detail(request: HttpRequest, placement_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    placement = queries.placement(user, placement_id)
    leads = queries.leads(user, placement)
    context = {
        "now": now,
        "placement": placement,
        "facts": later(wording.facts, placement),
        "payments": later(lambda: tables.PaymentTable(request, queries.payments(placement, day_of(now)))),
        "over_allotments": tables.OverAllotmentTable(request, placement.over_allotments.all()),
        "stabilisations": tables.StabilisationTable(request, placement.stabilisations.all()),
        "listings": market.listed(user).filter(security=placement.security),
        "leads": leads,
        "may_over_allot": lambda: leads and not queries.find_obstacle_to_over_allotting(placement, day_of(now)),
        "may_withdraw": placement.state == State.FILED and queries.filed_by(user, placement),
        "settlements": tables.OwnSettlementTable(request, queries.own_settlements(user, placement)),
    }
    return render(request, "placements/detail.html", context)


def new(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.TRADER)
    is_warrant = request.GET.get("kind") == Kind.WARRANT
    form_class = forms.WarrantForm if is_warrant else forms.ShareForm
    form = form_class(posted(request))
    offering(form, "venue", market.venues(user))
    hint_if_empty(
        form,
        venue=_("Your organisation is not a member of any venue yet. The operator adds it."),
        issuer=_("There is no issuer yet. The operator adds it as an organisation."),
        underlying=_("No instrument is listed yet."),
    )

    def file(data: Data) -> HttpResponse:
        if is_warrant:
            data["kind"] = Kind.WARRANT.value
            data["is_call"] = data.pop("right") == "call"
        return redirect("placement", offerings.file_offering(by=user, **data))

    return act(
        request,
        form,
        file,
        title=_("Place a warrant") if is_warrant else _("Place or list shares"),
        intro=_("The operator must accept it. In an offering you buy the titles, for the next business day."),
        submit=_("Send"),
        back=reverse("placements"),
        review=lambda data: [(_("Value"), pesos(data["titles"] * data["price"]))],
    )


def answer(request: HttpRequest, placement_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    placement = queries.placement(user, placement_id)
    form = forms.AnswerForm(posted(request))
    back = reverse("placement", args=[placement.id])
    if request.method == "GET" and placement.state != State.FILED:
        return turn_back(request, queries.already_answered(), back)

    def review(_data: Data) -> Facts:
        carry(form, **{name: getattr(placement, name) for name in offerings.FIGURES})
        return wording.facts(placement)

    def give_answer(data: Data) -> int:
        seen = {name: data[name] for name in offerings.FIGURES if data[name] is not None}
        terms = {"is_accepted": data["answer"] == "accept", "reason": data["reason"], "key": data["key"]}
        return offerings.answer_filing(by=user, placement=placement, seen=seen, **terms)

    title = f"{placement.get_method_display()} · {placement}"
    return act(request, form, give_answer, title=title, submit=_("Confirm"), back=back, review=review)


def withdraw(request: HttpRequest, placement_id: int) -> HttpResponse:
    user = caller(request)
    placement = queries.placement(user, placement_id)
    if not queries.filed_by(user, placement):
        raise Http404
    if request.method == "GET" and placement.state != State.FILED:
        return turn_back(request, queries.already_answered(), reverse("placement", args=[placement.id]))
    return act(
        request,
        ReasonForm(posted(request)),
        lambda data: offerings.withdraw_filing(by=user, placement=placement, **data),
        title=f"{_('Withdraw')} · {placement}",
        submit=_("Withdraw"),
        back=reverse("placement", args=[placement.id]),
    )


def _find_led_placement(request: HttpRequest, placement_id: int) -> Placement:
    user = caller(request)
    placement = queries.placement(user, placement_id)
    if not queries.leads(user, placement):
        raise Http404
    return placement


def over_allot(request: HttpRequest, placement_id: int) -> HttpResponse:
    placement = _find_led_placement(request, placement_id)
    if request.method == "GET" and (obstacle := queries.find_obstacle_to_over_allotting(placement, clock.today())):
        return turn_back(request, obstacle, reverse("placement", args=[placement.id]))
    return act(
        request,
        forms.OverAllotmentForm(posted(request)),
        lambda data: offerings.over_allot(by=caller(request), placement=placement, **data),
        title=f"{_('Over-allotment')} · {placement}",
        intro=_("Up to 15 more titles in 100, within 30 days, at the placement's price."),
        submit=_("Send"),
        back=reverse("placement", args=[placement.id]),
        review=lambda data: [(_("Cash due"), pesos(data["titles"] * placement.price))],
    )


def stabilisation(request: HttpRequest, placement_id: int) -> HttpResponse:
    placement = _find_led_placement(request, placement_id)
    return act(
        request,
        forms.StabilisationForm(posted(request), initial={"day": clock.today()}),
        lambda data: offerings.report_stabilisation(by=caller(request), placement=placement, **data),
        title=f"{_('Report stabilisation')} · {placement}",
        intro=_("It is due by the next business day, and is shown to the market."),
        submit=_("Send"),
        back=reverse("placement", args=[placement.id]),
        review=True,
    )
