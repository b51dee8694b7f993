"""Shares a tranche out. The leads fix some investors or classes, and all the rest is pro rata."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from apps.awards.rules.orders import is_above_pro_rata
from apps.core.money import apportion, face_of, whole_in
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _

MOST_NAMED = 5


class Claim(NamedTuple):
    """An investor's demand at the rate."""

    investor: int
    name: str
    kind: str
    titles: int


class Pin(NamedTuple):
    """With no titles it only gives a reason."""

    titles: int | None
    reason: str = ""


class Pins(NamedTuple):
    """A class's titles include those fixed for its investors. `reason` serves whoever has no other."""

    investors: Mapping[int, Pin]
    classes: Mapping[str, Pin]
    reason: str = ""


PRO_RATA = Pins({}, {})
_FREE = Pin(None)


class Share(NamedTuple):
    """It has a reason only if it is above its pro rata share."""

    claim: Claim
    pro_rata: int
    titles: int
    is_above: bool
    reason: str


def allot(issued: int, claims: Sequence[Claim], pins: Pins, unit: str = "MXN") -> list[Share]:
    """Returns a share for each claim. They add up to `issued` and none exceeds its demand, or it refuses.

    Of two equal remainders, the earlier claim gets the title.
    """
    all_demand = sum(claim.titles for claim in claims)
    if issued > all_demand:
        message = _("The demand at that rate is only %(demand)s.")
        raise Refusal("above_demand", message, attr="amount", demand=whole_in(face_of(all_demand), unit))
    given = {investor: pin.titles for investor, pin in pins.investors.items() if pin.titles is not None}
    refuse_any(_check_investors(claims, given, unit))
    for kind, pin in pins.classes.items():
        if pin.titles is not None:
            given |= _fill(pin.titles, [claim for claim in claims if claim.kind == kind], given, unit, kind)
    given |= _fill(issued, claims, given, unit)
    shares = []
    for claim, pro_rata in zip(claims, apportion(issued, [claim.titles for claim in claims]), strict=True):
        titles = given[claim.investor]
        is_above = is_above_pro_rata(titles, demand=claim.titles, issued=issued, all_demand=all_demand)
        reason = pins.investors.get(claim.investor, _FREE).reason or pins.classes.get(claim.kind, _FREE).reason
        shares.append(Share(claim, pro_rata, titles, is_above, (reason or pins.reason) if is_above else ""))
    return shares


def _check_investors(claims: Sequence[Claim], given: Mapping[int, int], unit: str) -> Iterator[Problem]:
    by_id = {claim.investor: claim for claim in claims}
    for investor, titles in given.items():
        attr = f"investors.{investor}.amount"
        if (claim := by_id.get(investor)) is None:
            if titles:
                yield Problem("above_demand", _("This investor has no demand at the rate."), attr)
        elif titles > claim.titles:
            params = {"name": claim.name, "demand": whole_in(face_of(claim.titles), unit)}
            yield Problem("above_demand", _("%(name)s wants only %(demand)s at the rate."), attr, params)


def _fill(titles: int, claims: Sequence[Claim], given: Mapping[int, int], unit: str, kind: str = "") -> dict[int, int]:
    """Shares what these claims still lack of `titles` among those that have nothing fixed."""
    free = [claim for claim in claims if claim.investor not in given]
    fixed = sum(given.get(claim.investor, 0) for claim in claims)
    most = fixed + sum(claim.titles for claim in free)
    if not fixed <= titles <= most:
        figures = {"least": fixed, "most": most, "amount": titles}
        params = {name: whole_in(face_of(count), unit) for name, count in figures.items()}
        if kind:
            message = _("This class can take from %(least)s to %(most)s.")
            raise Refusal("class_out_of_reach", message, attr=f"classes.{kind}.amount", **params)
        if fixed > titles:
            raise Refusal("allotted_too_much", _("What is fixed adds up to %(least)s, above %(amount)s."), **params)
        message = _("The allotments reach only %(most)s of %(amount)s. Raise some, or leave some to pro rata.")
        raise Refusal("allotted_too_little", message, **params)
    shares = apportion(titles - fixed, [claim.titles for claim in free])
    return {claim.investor: share for claim, share in zip(free, shares, strict=True)}


def check_reasons(shares: Sequence[Share]) -> Iterator[Problem]:
    if names := [share.claim.name for share in shares if share.is_above and not share.reason]:
        named = ", ".join(names[:MOST_NAMED]) + (", …" if len(names) > MOST_NAMED else "")
        message = _("An allotment above the pro rata share needs a reason. These lack one: %(names)s.")
        yield Problem("reason_required", message, "reason", {"names": named})
