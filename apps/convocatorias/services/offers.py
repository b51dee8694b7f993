"""Puts drafts on offer by another method than an auction, and takes them off. Whoever calls has authorised it."""

from collections.abc import Iterable
from datetime import datetime

from apps.convocatorias.models import Auction, Happening, Invitee, Mode, Placing, State, Tie
from apps.convocatorias.queries import terms
from apps.convocatorias.services.publication import freeze
from apps.convocatorias.services.timeline import record_event, set_state
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.signing import Document
from apps.participants.models import Organisation, Role, User
from apps.participants.services import credit

# What the Bases ask only of an auction.
_WAIVED = ("window_invalid", "window_passed", "notice_too_short", "nobody_invited")


def offer(group: list[Auction], method: Placing, *, by: User, now: datetime, more: Document | None = None) -> None:
    """Freezes a draft, or all those of one link, which from then on hold their room in the programme.

    The caller holds the issuer's lock and theirs, and tells whoever should know. `more` is added to their terms.
    """
    for draft in group:
        if draft.is_rehearsal:
            raise Refusal("only_auctions_rehearse", _("Only an auction can be a rehearsal."))
        draft.method = method
        draft.mode = Mode.SINGLE
        draft.tie = Tie.PRORATA
        draft.cap_percent = draft.noncompetitive_percent = None
        draft.discloses_book = False
    refuse_any(problem for problem in terms.obstacles(group, now=now) if not _is_waived(problem))
    freeze(group, State.OFFERED, by=by, now=now, more=more)


def _is_waived(problem: Problem) -> bool:
    return problem.code in _WAIVED or (problem.code, problem.attr) == ("not_a_business_day", "opens_at")


def seat(auction: Auction, firms: Iterable[Organisation]) -> None:
    """Lets these firms see the issue once it is awarded. A repeat changes nothing."""
    seats = [Invitee(auction=auction, organisation=one, is_investor=Role.MEMBER not in one.roles) for one in firms]
    Invitee.objects.bulk_create(seats, ignore_conflicts=True)


def withdraw(auction: Auction, *, by: User | None, now: datetime, reason: str = "") -> None:
    """Ends an offer with nothing issued, which frees its room and all credit. The caller holds its lock."""
    set_state(auction, State.CANCELLED)
    credit.hold_only(auction_id=auction.id, amounts={})
    record_event(auction, Happening.CANCELLED, at=now, by=by, note=reason)
