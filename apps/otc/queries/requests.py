"""The one way to a request and its quotes. The asker sees all of it, and a dealer only its own part."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import pgettext_lazy

from apps.otc.models import Invitation, Quote, QuoteRequest, RequestState, Side, Trade
from apps.otc.queries.people import find_firm
from apps.participants.models import User

# How long after its deadline a request that has ended stays on the screen, so that its outcome is seen.
STAYS = timedelta(minutes=30)
MOST_ENDED = 10


class Outcome(models.TextChoices):
    OPEN = "open", RequestState.OPEN.label
    TRADED = "traded", RequestState.TRADED.label
    LOST = "lost", pgettext_lazy("request for quote", "Lost")
    WITHDRAWN = "withdrawn", RequestState.WITHDRAWN.label
    EXPIRED = "expired", RequestState.EXPIRED.label


class Seen(NamedTuple):
    request: QuoteRequest
    is_asker: bool
    outcome: Outcome
    # The best quote first, and then those who have none.
    invitations: list[Invitation]
    trade_id: int | None
    next_best_rate: Decimal | None

    @property
    def side(self) -> Side:
        return Side(self.request.side) if self.is_asker else self.request.dealer_side

    @property
    def is_open(self) -> bool:
        return self.outcome == Outcome.OPEN

    @property
    def dealer_ids(self) -> list[int]:
        return sorted(one.dealer_id for one in self.invitations)

    @property
    def quotes(self) -> list[Quote]:
        return [one.quote for one in self.invitations if one.quote]

    @property
    def silent(self) -> list[Invitation]:
        return [one for one in self.invitations if not one.quote]

    @property
    def own_quote(self) -> Quote | None:
        return None if self.is_asker else self.invitations[0].quote


def list_requests(user: User) -> QuerySet[QuoteRequest]:
    firm = find_firm(user)
    invited = Invitation.objects.filter(dealer_id=firm).values("request")
    return QuoteRequest.objects.filter(Q(asker_id=firm) | Q(id__in=invited)).select_related("security", "asker")


def find_request(user: User, request_id: int) -> QuoteRequest:
    return get_object_or_404(list_requests(user), id=request_id)


def rank_quotes(side: str, invitations: Iterable[Invitation]) -> list[Invitation]:
    """Orders them by the price that suits an asker on this side, and then by who quoted it first."""

    def place(one: Invitation) -> tuple[bool, Decimal, int]:
        if one.quote is None:
            return True, Decimal(0), one.id
        return False, -one.quote.clean if side == Side.SELL else one.quote.clean, one.quote.id

    return sorted(invitations, key=place)


def describe_requests(user: User, requests: Iterable[QuoteRequest]) -> list[Seen]:
    firm = find_firm(user)
    requests = list(requests)
    ids = [request.id for request in requests]
    visible = Invitation.objects.filter(Q(request__asker_id=firm) | Q(dealer_id=firm), request_id__in=ids)
    invitations = defaultdict(list)
    for invitation in visible.select_related("dealer", "quote"):
        invitations[invitation.request_id].append(invitation)
        if invitation.quote:
            invitation.quote.invitation = invitation
    own_trades = Trade.objects.filter(Q(seller_id=firm) | Q(buyer_id=firm), request_id__in=ids)
    trades = {row[0]: row[1:] for row in own_trades.values_list("request", "id", "next_best_rate")}

    def describe(request: QuoteRequest) -> Seen:
        trade_id, next_best_rate = trades.get(request.id, (None, None))
        is_lost = request.state == RequestState.TRADED and trade_id is None
        outcome = Outcome.LOST if is_lost else Outcome(request.state)
        ranked = rank_quotes(request.side, invitations[request.id])
        return Seen(request, request.asker_id == firm, outcome, ranked, trade_id, next_best_rate)

    return [describe(request) for request in requests]


def describe_request(user: User, request_id: int) -> Seen:
    return describe_requests(user, [find_request(user, request_id)])[0]


def list_on_screen(user: User, now: datetime, is_asker: bool) -> list[Seen]:
    """Returns the open requests of one direction in the order in which they came, and then the latest that ended."""
    rows = list_requests(user)
    rows = rows.filter(asker_id=user.organisation_id) if is_asker else rows.exclude(asker_id=user.organisation_id)
    ended = rows.exclude(state=RequestState.OPEN).filter(expires_at__gt=now - STAYS).order_by("-id")
    shown = {one.id: one for one in (*rows.filter(state=RequestState.OPEN).order_by("id"), *ended[:MOST_ENDED])}
    return describe_requests(user, shown.values())
