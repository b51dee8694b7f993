"""How much of a programme is taken. Every figure here is in pesos."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

_NOTHING = Decimal("0.00")


class Claim(NamedTuple):
    """A live convocatoria's hold on its programme. Linked ones also give their link and its shared maximum."""

    maximum: Decimal
    is_long_term: bool = False
    link: int | None = None
    shared_maximum: Decimal | None = None


class Debt(NamedTuple):
    """What is outstanding of one issue. `overdue` is the part of it that fell due and was not paid."""

    outstanding: Decimal
    overdue: Decimal = _NOTHING
    is_long_term: bool = False


@dataclass(frozen=True)
class Room:
    """A dual programme also has the room under its `short_term` limit."""

    authorised: Decimal
    outstanding: Decimal
    reserved: Decimal
    overdue: Decimal
    short_term: "Room | None" = None

    @property
    def used(self) -> Decimal:
        return self.outstanding + self.reserved

    @property
    def left(self) -> Decimal:
        return self.authorised - self.used


def measure_room(
    authorised: Decimal, *, debts: Sequence[Debt], claims: Sequence[Claim], short_term_limit: Decimal | None
) -> Room:
    short_term = None
    if short_term_limit is not None:
        short_debts = [debt for debt in debts if not debt.is_long_term]
        short_term = Room(
            short_term_limit, _add_debts(short_debts), add_short_claims(claims), _add_overdue(short_debts)
        )
    return Room(authorised, _add_debts(debts), add_claims(claims), _add_overdue(debts), short_term)


def _add_debts(debts: Iterable[Debt]) -> Decimal:
    return sum((debt.outstanding for debt in debts), _NOTHING)


def _add_overdue(debts: Iterable[Debt]) -> Decimal:
    return sum((debt.overdue for debt in debts), _NOTHING)


def add_claims(claims: Iterable[Claim]) -> Decimal:
    """Linked issues count their shared maximum once."""
    once_each = {
        ("link", claim.link) if claim.link else ("alone", place): claim.shared_maximum or claim.maximum
        for place, claim in enumerate(claims)
    }
    return sum(once_each.values(), _NOTHING)


def add_short_claims(claims: Iterable[Claim]) -> Decimal:
    """Of linked issues, the short-term ones count their own maximums, up to the shared one."""
    groups: dict[tuple[str, int], list[Claim]] = defaultdict(list)
    for place, claim in enumerate(claims):
        if not claim.is_long_term:
            groups[("link", claim.link) if claim.link else ("alone", place)].append(claim)
    most = (min(sum((one.maximum for one in group), _NOTHING), add_claims(group)) for group in groups.values())
    return sum(most, _NOTHING)
