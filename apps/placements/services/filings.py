"""Keeps a filing that awaits the operator in step with the corporate actions on its share, or its underlying."""

from django.db import transaction
from django.db.models import Q, QuerySet

from apps.clearing.models import Action, ActionKind
from apps.clearing.rules.actions import adjusted_warrant
from apps.clearing.services.restating import restate_terms
from apps.core import audit
from apps.core.sweeps import each
from apps.custody import topics
from apps.custody.services import ledger
from apps.exchange.topics import SUPERVISION
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.models import Role
from apps.participants.queries.directory import operators, staff
from apps.placements import letters
from apps.placements.models import Placement, State


def sweep() -> None:
    waiting = Placement.objects.filter(state=State.FILED).order_by("id")
    each([one.id for one in waiting if _find_unseen_actions(one).exists()], _catch_up_alone)


@transaction.atomic
def _catch_up_alone(placement_id: int) -> None:
    ledger.lock_all()
    catch_up(Placement.objects.get(id=placement_id))


def _find_unseen_actions(placement: Placement) -> QuerySet[Action]:
    of_its_share = Q(security__symbol=placement.symbol) | Q(security_id=placement.underlying_id or 0)
    since = Action.objects.filter(of_its_share, applied_at__isnull=False, started_at__gte=placement.filed_at)
    adjusting = since.exclude(kind=ActionKind.CASH_DIVIDEND)
    return adjusting.exclude(id__in=placement.adjustments.values("action")).order_by("applied_at", "id")


def catch_up(placement: Placement) -> None:
    """Applies each action since it was filed, and stores it. The caller holds the whole ledger's lock."""
    while placement.state == State.FILED and (action := _find_unseen_actions(placement).first()):
        before = {name: getattr(placement, name) for name in ("titles", "price", "strike", "ratio")}
        placement.adjustments.create(action=action, **before)
        if placement.underlying_id:
            _adjust_warrant(placement, action)
        else:
            _adjust_shares(placement, action)
        placement.save()
        placement.refresh_from_db()
        _tell_of_change(placement)


def _adjust_shares(placement: Placement, action: Action) -> None:
    home = action.security.listings.select_related("venue").earliest("id")
    if terms := restate_terms(action, home, placement.titles, placement.price):
        placement.titles, placement.price = terms
    else:
        placement.state = State.LAPSED


def _adjust_warrant(placement: Placement, action: Action) -> None:
    assert placement.strike and placement.ratio and action.base_price and action.adjusted_price
    placement.strike, placement.ratio = adjusted_warrant(
        placement.strike, placement.ratio, before=action.base_price, after=action.adjusted_price
    )
    if action.ends_security:
        placement.underlying = action.target


def _tell_of_change(placement: Placement) -> None:
    letter = letters.lapsed if placement.state == State.LAPSED else letters.adjusted
    people = [*operators(), *staff(placement.lead_id, Role.TRADER), *staff(placement.issuer_id, Role.ISSUER)]
    notify(people, letter, id=placement.id, symbol=placement.symbol)
    audit.record(None, audit.Action.PLACEMENT_CHANGED, placement, auction_id=None, state=placement.state)
    live.changed(topics.LEDGER, SUPERVISION)
