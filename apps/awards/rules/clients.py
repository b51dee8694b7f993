"""A member's split of its award among its clients."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from apps.bids.rules.entry import LARGEST, not_a_multiple
from apps.clients.rules import check_name
from apps.core.fingerprints import hashed_as
from apps.core.money import amount_in, apportion, face_of, is_whole_titles, scaled, titles_of, units
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _

MOST_LINES = 500


class Holding(NamedTuple):
    """With no client it is the member's own."""

    client: str
    titles: int
    price: Decimal
    cash: Decimal

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


@hashed_as("Part", "client amount price")
class Part(NamedTuple):
    """The price may be left out when everything was won at one."""

    client: str
    amount: Decimal
    price: Decimal | None = None


def split(pools: Sequence[Holding], parts: Sequence[Part], currency: str = "MXN") -> list[Holding]:
    """Titles must add up at each price. Cash is shared by titles, so that it adds up to the centavo too."""
    if len(parts) > MOST_LINES:
        raise Refusal("too_many_lines", _("Assign to at most %(most)s clients."), attr="lines", most=MOST_LINES)
    by_price: dict[Decimal, list[tuple[str, int]]] = defaultdict(list)
    problems: list[Problem] = []
    for index, part in enumerate(parts):
        try:
            by_price[_price_of(part, pools)].append((check_name(part.client), _titles(part, currency)))
        except Refusal as refusal:
            problems += [problem.under(f"lines.{index}") for problem in refusal.problems]
    refuse_any(problems)
    holdings: list[Holding] = []
    for pool in pools:
        lines = by_price[pool.price]
        if (total := sum(titles for _client, titles in lines)) != pool.titles:
            message = _("At the price %(price)s you won %(won)s, and these lines add up to %(total)s.")
            params = {
                "price": f"{pool.price.normalize():f}",
                "won": amount_in(pool.amount, currency),
                "total": amount_in(face_of(total), currency),
            }
            problems.append(Problem("totals_differ", message, "lines", params))
            continue
        cash = apportion(units(pool.cash, 2), [titles for _client, titles in lines])
        holdings += [Holding(*line, pool.price, scaled(part, 2)) for line, part in zip(lines, cash, strict=True)]
    refuse_any(problems)
    return holdings


def _price_of(part: Part, pools: Sequence[Holding]) -> Decimal:
    prices = [pool.price for pool in pools if part.price in (None, pool.price)]
    if len(prices) != 1:
        raise Refusal("price_invalid", _("Give one of the prices at which you won."), attr="price")
    return prices[0]


def _titles(part: Part, currency: str) -> int:
    if not (0 < part.amount <= LARGEST and is_whole_titles(part.amount)):
        raise not_a_multiple(currency)
    return titles_of(part.amount)
