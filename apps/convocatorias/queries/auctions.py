"""Auctions, and who has a part in each."""

from datetime import datetime

from django.db.models import Case, Q, QuerySet, Value, When
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import NOTICES, Auction, Event, Happening, Invitee, Outage, Placing, State
from apps.core import lookups
from apps.participants.models import BIDDERS, OVERSEERS, Organisation, Permission, Role, User
from apps.participants.queries.directory import desk, staff, with_role


def _all() -> QuerySet[Auction]:
    return Auction.objects.select_related("issuer", "coordinator", "programme", "link").order_by("-closes_at", "-id")


def _of_bidder(organisation_id: int) -> QuerySet[Auction]:
    return _all().exclude(state=State.DRAFT).filter(invitees__organisation_id=organisation_id)


def auctions(user: User) -> QuerySet[Auction]:
    return issues(user).filter(method=Placing.AUCTION)


def issues(user: User) -> QuerySet[Auction]:
    """Returns the user's auctions, and what a book or a direct placement has awarded."""
    return _of_user(user).filter(Q(method=Placing.AUCTION) | Q(state=State.ALLOCATED))


def _of_user(user: User) -> QuerySet[Auction]:
    if user.role == Role.ISSUER:
        return _all().filter(issuer_id=user.organisation_id)
    if user.role == Role.COORDINATOR:
        return _all().filter(coordinator_id=user.organisation_id)
    if user.may_view:
        return _of_bidder(user.organisation_id)
    return _all().exclude(state=State.DRAFT) if user.role in OVERSEERS else Auction.objects.none()


def known_issuers(user: User) -> QuerySet[Organisation]:
    """Returns the issuers whose auctions the user's firm has been invited to, which its limits may name."""
    return Organisation.objects.filter(id__in=_of_bidder(user.organisation_id).order_by().values("issuer"))


def search(user: User, *, state: str, ticker: str) -> QuerySet[Auction]:
    rows = auctions(user).filter(lookups.match_words(ticker, "ticker"))
    return rows.filter(state=state) if state in State.values else rows


def with_present_state(rows: QuerySet[Auction], now: datetime) -> QuerySet[Auction]:
    """Lets them be filtered by `present_state`, which is what `Auction.phase` gives."""
    by_the_clock = Case(
        When(~Q(state__in=(State.PUBLISHED, State.OPEN)), then="state"),
        When(opens_at__gt=now, then=Value(State.PUBLISHED.value)),
        When(closes_at__gt=now, then=Value(State.OPEN.value)),
        default=Value(State.CLOSED.value),
    )
    return rows.alias(present_state=by_the_clock)


def last_real(user: User) -> Auction | None:
    return auctions(user).filter(is_rehearsal=False, reopens=None).order_by("id").last()


def auction(user: User, auction_id: int, *roles: str) -> Auction:
    """Returns an auction in which the user has a part. With `roles`, it does not exist for any other role."""
    if roles and user.role not in roles:
        raise Http404
    return get_object_or_404(auctions(user), id=auction_id)


def published(user: User, auction_id: int, *roles: str) -> Auction:
    found = auction(user, auction_id, *roles)
    if found.state == State.DRAFT:
        raise Http404
    return found


def issue(user: User, auction_id: int, *roles: str, or_draft: bool = False) -> Auction:
    """Returns one of `issues`, for a route that serves an award however it came about."""
    if roles and user.role not in roles:
        raise Http404
    return get_object_or_404(issues(user) if or_draft else issues(user).exclude(state=State.DRAFT), id=auction_id)


def open_to_bidder(user: User, auction_id: int) -> Auction:
    """Returns a bidder's auction without its parties and terms, which are read if they are used."""
    if not user.is_bidder:
        raise Http404
    return get_object_or_404(auctions(user).select_related(None).defer("terms"), id=auction_id)


def public() -> QuerySet[Auction]:
    """Returns the real auctions, and the other issues once a notice has announced them."""
    announced = Event.objects.filter(kind__in=NOTICES).values("auction")
    real = _all().exclude(state=State.DRAFT).filter(is_rehearsal=False)
    return real.filter(Q(method=Placing.AUCTION) | Q(id__in=announced))


def is_issuer(user: User, auction: Auction) -> bool:
    return user.role == Role.ISSUER and user.organisation_id == auction.issuer_id


def is_coordinator(user: User, auction: Auction) -> bool:
    return user.role == Role.COORDINATOR and user.organisation_id == auction.coordinator_id


def is_party(user: User, auction: Auction) -> bool:
    return is_issuer(user, auction) or is_coordinator(user, auction)


def group(auction: Auction) -> list[Auction]:
    """Returns the auction and those linked to it."""
    return list(_all().filter(link_id=auction.link_id).order_by("id")) if auction.link_id else [auction]


def linked(user: User, auction: Auction) -> list[Auction]:
    """Returns the others of its group in which this user has a part."""
    if auction.link_id is None:
        return []
    return list(issues(user).filter(link_id=auction.link_id).exclude(id=auction.id).order_by("id"))


def linkable(user: User, draft: Auction) -> QuerySet[Auction]:
    return auctions(user).filter(state=State.DRAFT, programme=draft.programme).exclude(id=draft.id)


def invitation(user: User, auction: Auction) -> Invitee | None:
    return auction.invitees.filter(organisation_id=user.organisation_id).first() if user.is_bidder else None


def own_code(user: User, auction: Auction) -> str:
    """Returns the firm's Código de Operación, if this user may know it. It is enough to bid by phone."""
    own = invitation(user, auction) if user.may_enter else None
    return own.code if own and own.is_active else ""


def is_removed(user: User, auction: Auction) -> bool:
    own = invitation(user, auction)
    return own is not None and not own.is_active


def invitees(user: User, auction: Auction) -> QuerySet[Invitee]:
    rows = auction.invitees.select_related("organisation").order_by("is_investor", "organisation__name")
    return rows.filter(organisation_id=user.organisation_id) if user.is_bidder else rows


def uninvited(auction: Auction) -> QuerySet[Organisation]:
    return with_role(Role.INVESTOR).exclude(invitations__auction=auction)


def happened(auction: Auction) -> set[str]:
    return set(auction.events.values_list("kind", flat=True))


def timeline(auction: Auction) -> QuerySet[Event]:
    return auction.events.exclude(kind=Happening.DUTY_REMINDER).select_related("by__organisation").order_by("at", "id")


def open_outage(auction: Auction) -> Outage | None:
    return auction.outages.filter(resolution="").first() if auction.is_live else None


def issuers(auction: Auction) -> QuerySet[User]:
    return staff(auction.issuer_id, Role.ISSUER)


def coordinators(auction: Auction) -> QuerySet[User]:
    return staff(auction.coordinator_id, Role.COORDINATOR)


def parties(auction: Auction) -> list[User]:
    return [*issuers(auction), *coordinators(auction)]


def bidders(auction: Auction, *, also_removed: bool = False) -> QuerySet[User]:
    invited = auction.invitees.filter(Q() if also_removed else Q(is_active=True))
    people = User.objects.filter(organisation__in=invited.values("organisation"), role__in=BIDDERS, is_active=True)
    return people.filter(permissions__contains=[Permission.VIEW])


def everyone(auction: Auction) -> list[User]:
    return [*bidders(auction, also_removed=True), *parties(auction), *desk()]
