"""Who and what a global order may group."""

from collections.abc import Sequence
from typing import NamedTuple

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

SECURITIES = ("equity", "tracker")
# They may also name other contracts of theirs, once it has traded.
INSTITUTIONS = ("foreign", "fund_manager")


class Part(NamedTuple):
    """`people` holds the users and RFCs of those who may instruct, and `terms` all that must be identical."""

    contract: int
    client: int
    kind: str
    is_discretionary: bool
    people: frozenset[int | str]
    terms: tuple[object, ...]


def check(parts: Sequence[Part], security_kind: str, *, is_directed: bool) -> None:
    """Discretionary accounts may join any one of the other three groups."""

    def refuse(code: str, message: str) -> Refusal:
        return Refusal(code, message, attr="orders")

    others = [part for part in parts if not part.is_discretionary]
    kinds = {part.kind for part in others}
    is_institutional = len(kinds) == 1 and kinds <= set(INSTITUTIONS)
    if security_kind not in SECURITIES:
        raise refuse("not_groupable", _("Only shares and index certificates can be grouped."))
    if len({part.terms for part in parts}) > 1:
        raise refuse("terms_differ", _("The orders must have the same security, side, type, price and venue."))
    if any(part.kind == "own" for part in parts):
        raise refuse("own_account", _("The firm's own orders are never grouped with clients'."))
    if len({part.contract for part in parts}) < 2 and not (is_institutional and is_directed):
        raise refuse("too_few", _("A global order needs the orders of two contracts or more."))
    if others and not is_institutional:
        is_one = len({part.client for part in others}) == 1 or frozenset.intersection(*(p.people for p in others))
        if not is_one or len({part.contract for part in others}) < 2 or kinds & set(INSTITUTIONS):
            message = _(
                "Besides discretionary accounts, it takes only foreign financial entities, or only fund managers, "
                "or two or more contracts of one person."
            )
            raise refuse("groups_mixed", message)
    if is_directed and (len(others) < len(parts) or (is_institutional and len({p.client for p in parts}) > 1)):
        raise Refusal(
            "not_directable", _("Only one client, for accounts of its own, can direct a split."), attr="is_directed"
        )
