"""The titles of each note that each account owns. A trade counts once it is agreed, and a reporto or a loan never."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q, Sum

from apps.custody.models import OPEN, Balance, Kind, Movement, Settlement
from apps.portfolio.queries.scopes import Scope

# These move titles for a while, and leave their owner as it was.
TEMPORARY = (Movement.REPORTO, Movement.REPURCHASE, Movement.LOAN, Movement.RETURN)


@dataclass
class Position:
    """`held` are in the account now. `lent` are owned and out on a reporto or a loan, and negative if they are in."""

    owned: int = 0
    held: int = 0
    lent: int = 0


def read_positions(scope: Scope) -> dict[int, dict[int, Position]]:
    """Returns them by note and then by account."""
    positions: dict[int, dict[int, Position]] = defaultdict(dict)
    balances = Balance.objects.filter(account__in=scope.ids, security__kind=Kind.CEBUR, security__note__isnull=False)
    figures = ("security", "account", "total", "due_in", "due_out")
    for note_id, account, total, due_in, due_out in balances.exclude(total=0, due_in=0, due_out=0).values_list(
        *figures
    ):
        positions[note_id][account] = Position(owned=total + due_in - due_out, held=total)

    is_a_side = Q(seller__in=scope.ids) | Q(buyer__in=scope.ids)
    kinds = (*TEMPORARY, Movement.REDEMPTION)
    lines = Settlement.objects.filter(is_a_side, status__in=OPEN, kind__in=kinds, titles__gt=0)
    sums = lines.values_list("security", "kind", "seller", "buyer").annotate(Sum("titles"))
    for note_id, kind, seller, buyer, titles in sums:
        for account, coming in ((buyer, titles), (seller, -titles)):
            position = positions.get(note_id, {}).get(account)
            if position and kind == Movement.REDEMPTION:
                # They are the holder's until the issuer pays for them.
                position.owned -= coming
            elif position:
                position.lent += coming
    return dict(positions)
