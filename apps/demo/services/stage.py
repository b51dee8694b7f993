"""Plays an auction's parts through the same services that people use."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from apps.awards.queries import books, clients
from apps.awards.queries.books import Choice
from apps.awards.rules.clients import Part
from apps.awards.services import decision, duties
from apps.awards.services.clients import assign, correct_client
from apps.bids.queries import seats
from apps.bids.services import desk, intake
from apps.convocatorias.models import Auction, Programme
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import Terms
from apps.convocatorias.services import drafts, market, papers, publication, window
from apps.core import clock, sandbox
from apps.core.calendar import day_of
from apps.core.forms import new_key
from apps.core.money import face_of
from apps.core.queries import bank_calendar
from apps.demo import cast
from apps.demo.cast import Firm
from apps.demo.rules import some_bids
from apps.notes.rules.costs import FLAT, PERCENT, YEARLY, make_cost
from apps.notes.rules.ratings import LONG, OTHER, SHORT, Rating
from apps.notes.rules.terms import LONGEST_SHORT_TERM
from apps.participants.models import Organisation, Permission, Role, User, usual_permissions

_COSTS = [
    make_cost(name="Comisión de colocación", kind=YEARLY, figure=Decimal("0.20"), has_iva=True),
    make_cost(name="Derechos de inscripción", kind=PERCENT, figure=Decimal("0.005"), has_iva=False),
    make_cost(name="Representante común", kind=FLAT, figure=Decimal(6000), has_iva=True),
]


def found(firm: Firm) -> Organisation:
    roles = [role for role in firm.accounts.values() if role != Role.CLIENT]
    organisation = Organisation.objects.create(code=firm.code, name=firm.name, roles=[*dict.fromkeys(roles)])
    for username, role in firm.accounts.items():
        organisation.users.create(
            username=username,
            name=f"{role.label} {firm.code}" + " 2" * organisation.users.filter(role=role).exists(),
            email=f"{username}@{firm.code.lower()}.example",
            role=role,
            is_manager=role != Role.CLIENT,
            permissions=Permission.values if username in cast.ADMINISTRATORS else usual_permissions(),
            must_change_password=False,
        )
    return organisation


def user(username: str) -> User:
    return User.objects.select_related("organisation").get(username=username)


def issuer_of(auction: Auction) -> User:
    return auctions.issuers(auction).filter(username__in=cast.USERNAMES).earliest("id")


def draft(
    issuer: str, opens_at: datetime, closes_at: datetime, *, millions: int, level: str, days: int = 28, **more: Any
) -> Auction:
    """Issued three business days after the auction, so that it may be published at any hour of its own day."""
    by = user(issuer)
    calendar = bank_calendar()
    day = day_of(opens_at)
    if not (more.get("is_rehearsal") or calendar.is_business_day(day)):
        market.set_day(by=user("operador"), day=day, is_business_day=True, reason="Demo")
    issue_date: date = more.pop("issue_date", None) or calendar.shift(day, 3)
    maturity = calendar.shift(issue_date + timedelta(days=days - 1), 1)
    rating = _rate(by.organisation, (maturity - issue_date).days, more.pop("grade", ""))
    terms = Terms(
        target=Decimal(millions * 1_000_000),
        maximum=Decimal(millions * 1_500_000),
        opens_at=opens_at,
        closes_at=closes_at,
        issue_date=issue_date,
        settlement_date=issue_date,
        days=(maturity - issue_date).days,
        indicative_rate=Decimal(level),
        grades=(rating,),
        common_representative="Representante Común de Muestra",
        underwriters=user("coordinador").organisation.name,
        use_of_proceeds="Capital de trabajo y pago de vencimientos del programa.",
        place_of_payment="En las oficinas del depositario, en la Ciudad de México.",
        guarantee="Quirografaria: sin garantía específica.",
        acceleration_events="1. Tres días hábiles sin pagar intereses.\n2. El concurso mercantil del emisor.",
        **more,
    )
    programme = Programme.objects.filter(issuer=by.organisation).earliest("id")
    saved = drafts.save_draft(by=by, programme=programme, terms=terms, investors=[user("inversionista").organisation])
    papers.set_costs(by=by, auction=saved, costs=_COSTS)
    return saved


def _rate(issuer: Organisation, days: int, grade: str) -> Rating:
    """With no `grade` it gives the one that the issuer has today."""
    short, long = cast.GRADES.get(issuer.code, cast.USUAL_GRADES)
    if days > LONGEST_SHORT_TERM:
        return Rating(OTHER, LONG, grade or long, cast.RATING_AGENCY)
    return Rating(OTHER, SHORT, grade or short, cast.RATING_AGENCY)


def publish(auction: Auction) -> Auction:
    publication.publish(by=issuer_of(auction), auction=auction, key=new_key())
    window.lock_and_catch_up(auction.id)
    auction.refresh_from_db()
    return auction


def bid(auction: Auction, username: str, random: Random, *, key: str, by_phone: bool = False) -> None:
    bidder = user(username)
    seat = seats.own_seat(bidder, auction.id)
    named = cast.CLIENTS if bidder.role == Role.MEMBER else []
    level = auction.indicative_rate or Decimal("0.30" if auction.reference else "7.50")
    sent = some_bids(random, target=auction.target, level=level, clients=named)
    if not by_phone:
        intake.submit(by=bidder, seat=seat, code=seat.code, drafts=sent, key=key)
        return
    origin = intake.Origin("phone", "Mesa de dinero", f"GRAB-{random.randint(1000, 9999)}")
    organisation = bidder.organisation_id
    desk.key_in(
        by=user("mesa"),
        auction=auction,
        organisation_id=organisation,
        code=seat.code,
        drafts=sent,
        origin=origin,
        key=key,
    )


def fill(auction: Auction, random: Random, *, until: datetime | None = None, firms: int = len(cast.BIDDERS)) -> None:
    """Most bids come late, as they do."""
    span = (until or auction.closes_at) - auction.opens_at
    bidders = random.sample(cast.BIDDERS, firms)
    for username, share in zip(bidders, sorted(random.random() ** 0.4 for _bidder in bidders), strict=True):
        sandbox.travel_to(auction.opens_at + span * (0.02 + 0.96 * share))
        bid(auction, username, random, key=new_key(), by_phone=random.random() < 0.15)


def decide(auction: Auction, amount: Decimal | None) -> None:
    sandbox.travel_to(auction.closes_at + timedelta(minutes=24))
    by = issuer_of(auction)
    version = books.version(books.standings(by, auction))
    decision.decide(by=by, auction=auction, choices={auction.id: Choice(amount)}, version=version, key=new_key())
    auction.refresh_from_db()


def correct_a_client(auction: Auction) -> None:
    """Has a member find that one of its winning bids was for another of its clients."""
    won = auction.bids.filter(award__isnull=False, client__in=cast.CLIENTS).order_by("folio")
    if wrong := won.filter(submission__user__role=Role.MEMBER).first():
        right = next(name for name in cast.CLIENTS if name != wrong.client)
        chosen: dict[str, Any] = {"client": right, "client_id": None, "is_new": True, "version": None}
        correct_client(by=wrong.submission.user, auction=auction, folio=wrong.folio, key=new_key(), **chosen)


def wrap_up(auction: Auction) -> None:
    """Publishes the notices, and has each member assign its titles."""
    sandbox.travel_to(clock.now() + timedelta(minutes=35))
    for name in ("result_notice", "placement_notice")[: 2 if auction.issued else 1]:
        duties.mark_done(by=issuer_of(auction), auction=auction, name=name)
    assign_titles(auction, cast.CLIENTS[0])


def assign_titles(auction: Auction, client: str = "") -> None:
    """Has each member give half of its titles to a client, or with none keep them all."""
    for member in User.objects.filter(organisation_id__in=clients.must_assign(auction), role=Role.MEMBER):
        parts = []
        for pool in clients.own_holdings(member, auction).pools:
            given = pool.titles // 2 if client else 0
            shares = ((client, given), ("", pool.titles - given))
            parts += [Part(holder, face_of(titles), pool.price) for holder, titles in shares if titles]
        assign(by=member, auction=auction, parts=parts, key=new_key())
