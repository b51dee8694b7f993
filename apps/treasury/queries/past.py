"""What each of an issuer's past issues cost over its reference."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404

from apps.awards.models import Result
from apps.awards.queries.comparables import Yield, measure_past
from apps.awards.queries.costing import Statement, state_result
from apps.convocatorias.models import State
from apps.convocatorias.queries.notes import load_auctioned_notes
from apps.participants.models import Role, User


class PastCost(NamedTuple):
    """`over` is the rate's spread over `reference`, and `all_in_over` the all-in cost's. A real rate has neither."""

    result: Result
    statement: Statement
    reference: str
    over: Decimal | None
    all_in_over: Decimal | None


def list_results(user: User) -> QuerySet[Result]:
    if user.role != Role.ISSUER:
        raise Http404
    own = Result.objects.filter(auction__issuer=user.organisation_id, auction__is_rehearsal=False)
    rows = own.filter(auction__state=State.ALLOCATED).select_related("auction__reopens")
    return rows.prefetch_related("auction__costs").order_by("-decided_at", "-pk")


def measure_costs(page: Iterable[Result]) -> list[PastCost]:
    results = list(page)
    notes = load_auctioned_notes([result.auction for result in results])
    levels = zip(results, measure_past(results), strict=True)
    return [_compare(result, state_result(result, notes[result.pk]), level) for result, level in levels]


def _compare(result: Result, statement: Statement, level: Yield) -> PastCost:
    """A floating note is measured over its own reference, and a fixed rate over the CETES of the nearest term."""
    assert result.rate is not None
    auction = result.auction
    if auction.reference:
        return PastCost(result, statement, auction.get_reference_display(), result.rate, statement.all_in_spread)
    reading, over = (level.cetes, level.over_cetes) if level.cetes else (level.tiie, level.over_tiie)
    if reading is None or over is None:
        return PastCost(result, statement, "", None, None)
    all_in_over = None if statement.all_in is None else over + statement.all_in - result.rate
    return PastCost(result, statement, reading.name, over, all_in_over)
