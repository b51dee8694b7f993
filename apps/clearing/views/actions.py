from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.clearing import forms, tables, wording
from apps.clearing.models import ActionKind, ActionState, Warrant
from apps.clearing.queries import actions as queries
from apps.clearing.services import actions, announcements, warrants
from apps.core import clock
from apps.core.acting import Data, Facts, act
from apps.core.calendar import day_of
from apps.core.figures import day, whole
from apps.core.forms import hint_if_empty, offering, posted
from apps.core.money import pesos, scaled
from apps.core.pages import later
from apps.core.turning_back import turn_back
from apps.custody.queries import accounts
from apps.custody.queries.accounts import HOLDERS
from apps.custody.services import ledger
from apps.orders.queries import clients
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role, User


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    table = tables.ActionTable(request, queries.actions(user))

    def list_kinds() -> list[tuple[str, Any]]:
        may_announce = user.role in (Role.OPERATOR, Role.ISSUER) and queries.announceable(user).exists()
        return ActionKind.choices if may_announce else []

    return render(request, "clearing/actions.html", {"now": clock.now(), "actions": table, "kinds": later(list_kinds)})


def new(request: HttpRequest) -> HttpResponse:
    user = viewer(request, Role.OPERATOR, Role.ISSUER)
    typed = request.GET.get("kind", ActionKind.CASH_DIVIDEND)
    if typed not in ActionKind.values:
        raise Http404
    kind = ActionKind(typed)
    form = forms.ActionForm(posted(request), kind=kind, is_operator=user.role == Role.OPERATOR)
    offering(form, "security", queries.announceable(user))
    hint_if_empty(form, security=_("No instrument is listed yet."))

    def announce(data: Data) -> HttpResponse:
        return redirect("corporate-action", announcements.announce_action(by=user, kind=kind.value, **data))

    def review(data: Data) -> Facts:
        dates = data["exercise_date"], data.get("ex_date"), data.get("last_day")
        return [(_("Ex-date"), day(announcements.check_dates(user, data["security"], kind, *dates)))]

    warning = _("Holders and members are told at once. It can be withdrawn until its ex-date.")
    back = reverse("corporate-actions")
    return act(
        request, form, announce, title=str(kind.label), submit=_("Announce"), back=back, review=review, warning=warning
    )


def _holds(user: User, security_id: int | None) -> bool:
    return user.acting_role in (Role.OPERATOR, *HOLDERS) and accounts.holding(user, security_id).exists()


def detail(request: HttpRequest, action_id: int) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    action = queries.action(user, action_id)
    has_accounts = user.viewing_role in accounts.VIEWERS
    own = accounts.accounts(user).values("id") if has_accounts else clients.contracts(user).values("account")
    context = {
        "now": now,
        "action": action,
        "facts": later(wording.facts, action),
        "may_withdraw": action.state == "announced" and queries.may_announce(user, action.security),
        "may_subscribe": lambda: action.is_open_on(day_of(now)) and _holds(user, action.target_id),
        "has_accounts": has_accounts,
        "balances": tables.HolderTable(request, queries.balances(action, own)),
        "adjustments": tables.AdjustmentTable(request, queries.adjustments(action)),
    }
    return render(request, "clearing/action.html", context)


def withdraw(request: HttpRequest, action_id: int) -> HttpResponse:
    user = caller(request)
    action = queries.action(user, action_id)
    if not queries.may_announce(user, action.security):
        raise Http404
    if request.method == "GET" and action.state != ActionState.ANNOUNCED:
        return turn_back(request, queries.not_announced(), reverse("corporate-action", args=[action.id]))
    return act(
        request,
        forms.WithdrawalForm(posted(request)),
        lambda data: announcements.withdraw_action(by=user, action=action, **data),
        title=f"{_('Withdraw')} · {action}",
        submit=_("Withdraw"),
        back=reverse("corporate-action", args=[action.id]),
    )


def subscribe(request: HttpRequest, action_id: int) -> HttpResponse:
    user = actor(request, Role.OPERATOR, *HOLDERS)
    action = queries.action(user, action_id)
    form = forms.SubscribeForm(posted(request))
    if request.method == "GET" and (obstacle := queries.find_obstacle_to_subscribing(action, clock.today())):
        return turn_back(request, obstacle, reverse("corporate-action", args=[action.id]))
    offering(form, "account", accounts.holding(user, action.target_id))

    def review(data: Data) -> Facts:
        shares, cash = actions.check_subscription(action, data["account"], data["coupons"])
        return [(_("New titles"), whole(shares)), (_("Cash due"), pesos(scaled(cash, 2)))]

    return act(
        request,
        form,
        lambda data: actions.subscribe(by=user, action=action, **data),
        title=f"{_('Subscribe')} · {action.security}",
        intro=wording.terms(action),
        submit=_("Subscribe"),
        back=reverse("corporate-action", args=[action.id]),
        review=review,
    )


def warrant_list(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    now = clock.now()
    table = tables.WarrantTable(request, queries.warrants(user))

    def list_exercisable() -> list[Warrant]:
        held = [row for row in table.page if _holds(user, row.pk)]
        return [row for row in held if not queries.find_obstacle_to_exercising(row, day_of(now))]

    context = {
        "now": now,
        "warrants": table,
        "exercises": tables.ExerciseTable(request, queries.exercises(user)[:20]),
        "exercisable": later(list_exercisable),
    }
    return render(request, "clearing/warrants.html", context)


def exercise(request: HttpRequest, security_id: int) -> HttpResponse:
    user = actor(request, Role.OPERATOR, *HOLDERS)
    warrant = queries.warrant(user, security_id)
    form = forms.ExerciseForm(posted(request))
    if request.method == "GET" and (obstacle := queries.find_obstacle_to_exercising(warrant, clock.today())):
        return turn_back(request, obstacle, reverse("warrants"))
    offering(form, "account", accounts.holding(user, security_id))

    def review(data: Data) -> Facts:
        ledger.require_available(data["account"], warrant.security, data["titles"], "titles")
        return []

    return act(
        request,
        form,
        lambda data: warrants.exercise(by=user, warrant=warrant, **data),
        title=f"{_('Exercise it')} · {warrant.security}",
        intro=_("They go at once. Their value at today's close, if any, is paid on the next business day."),
        submit=_("Exercise it"),
        back=reverse("warrants"),
        review=review,
    )
