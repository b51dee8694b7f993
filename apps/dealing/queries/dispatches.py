"""What became of each set of one Send all."""

from typing import NamedTuple

from django.utils.translation import gettext

from apps.bids.models import HeldSet, Submission
from apps.convocatorias.models import Auction
from apps.core.refusals import Problem
from apps.dealing.models import Dispatch
from apps.participants.models import User


class Outcome(NamedTuple):
    """A set that was released has both `held` and `taken`. One that has neither was refused, or never tried."""

    auction: Auction
    orders: list[int]
    taken: Submission | None
    held: HeldSet | None
    reasons: list[str]


def find_dispatch(user: User, dispatch_id: int | None) -> Dispatch | None:
    return Dispatch.objects.filter(id=dispatch_id, user=user).first() if dispatch_id else None


def list_outcomes(dispatch: Dispatch) -> list[Outcome]:
    set_ids = [one["id"] for one in dispatch.sets if "id" in one]
    auctions = Auction.objects.defer("terms").in_bulk([one["auction"] for one in dispatch.sets])
    taken = {str(one.id): one for one in Submission.objects.filter(id__in=set_ids)}
    held = {str(one.id): one for one in HeldSet.objects.filter(id__in=set_ids).defer("evidence")}
    return [
        Outcome(
            auctions[one["auction"]],
            one["orders"],
            taken.get(one.get("id", "")),
            held.get(one.get("id", "")),
            [Problem.restored(problem).detail(gettext) for problem in one.get("problems", [])],
        )
        for one in dispatch.sets
    ]
