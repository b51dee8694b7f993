"""Says whose the titles are, after the decision: a member's split, and the correction of a bid's client."""

from collections.abc import Sequence
from datetime import datetime

from apps.awards.models import Assignment, AssignmentLine, Correction
from apps.awards.queries import allotments, clients
from apps.awards.rules.clients import OWN_ACCOUNT, Client, Holding, Part, change_own_part, split
from apps.clients import queries as register
from apps.clients.models import RegisteredClient
from apps.clients.rules import check_name
from apps.clients.services.names import register_name
from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.convocatorias.services.locks import lock
from apps.core import audit, clock, idempotency
from apps.core.calendar import end_of
from apps.core.refusals import Conflict, Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User


def assign(
    *,
    by: User,
    auction: Auction,
    parts: Sequence[Part],
    key: str,
    version: int | None = None,
    registers_names: bool = False,
) -> None:
    """Splits a member's titles among its clients.

    It replaces an earlier assignment, up to the end of the settlement date. A name that is not in the register stays
    free text, unless the caller `registers_names`, having offered their near matches.
    """
    clients.own_holdings(by, auction)
    require(by.may_enter)

    def act() -> int:
        lock(auction.id)
        now = clock.now()
        if now >= end_of(auction.settlement_date):
            raise Conflict("settled", _("The settlement date has passed, so the assignment cannot change."))
        if version is not None and version != clients.find_split_version(auction, by.organisation_id):
            message = _("The assignment changed meanwhile. Check it as it now stands, and save yours again.")
            raise Conflict("changed_meanwhile", message)
        standing = clients.holdings_of(auction, by.organisation_id)
        if not standing.pools:
            raise Conflict("nothing_to_assign", _("You have no titles left to assign."))
        # A split that does not add up is refused before any of its names is looked for.
        split(standing.pools, parts, auction.currency)
        linked = _link_parts(by, parts, [line.client for line in standing.assigned], registers_names)
        holdings = split(standing.pools, linked, auction.currency)
        saved = _store_split(by, auction, holdings, now)
        audit.record(by, audit.Action.CLIENTS_ASSIGNED, auction, auction_id=auction.id, lines=len(holdings))
        live.changed(topics.book(auction.id), topics.bidder(by.organisation_id))
        return saved.id

    idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("assign", auction.id, parts), action=act)


def _link_parts(by: User, parts: Sequence[Part], earlier: Sequence[Client], registers_names: bool) -> list[Part]:
    """Gives each part its entry in the register. A client of the earlier split may stay, even if it is inactive."""
    named = register.find_named(by.organisation_id, (check_name(part.client) for part in parts))
    by_text = {text: Client(entry.name, entry.id) for text, entry in named.items()}
    by_text |= {client.label: client for client in earlier if client.id}
    picked = register.active_clients(by.organisation_id).filter(id__in=[part.client_id for part in parts])
    by_id = {client.id: client for client in earlier} | {entry.id: Client(entry.name, entry.id) for entry in picked}
    linked = []
    problems: list[Problem] = []
    for index, part in enumerate(parts):
        text = check_name(part.client)
        try:
            client = by_id.get(part.client_id) if part.client_id else by_text.get(text)
            if part.client_id and client is None:
                raise _not_in_register()
            if client is None and text and registers_names:
                entry = register_name(by=by, name=text)
                client = Client(entry.name, entry.id)
        except Refusal as refusal:
            problems += [problem.under(f"lines.{index}") for problem in refusal.problems]
            continue
        if client is None:
            linked.append(part)
        elif part.client_id or registers_names:
            linked.append(part._replace(client=client.name, client_id=client.id))
        else:
            linked.append(part._replace(client_id=client.id))
    refuse_any(problems)
    return linked


def _not_in_register() -> Refusal:
    return Refusal("client_unknown", _("That is not an active client in your register."), attr="client_id")


def _store_split(by: User, auction: Auction, holdings: Sequence[Holding], now: datetime) -> Assignment:
    saved = Assignment.objects.create(auction=auction, organisation_id=by.organisation_id, by=by, at=now)
    AssignmentLine.objects.bulk_create(
        AssignmentLine(
            assignment=saved,
            client=one.client.name,
            registered_client_id=one.client.id,
            titles=one.titles,
            price=one.price,
            cash=one.cash,
        )
        for one in holdings
    )
    return saved


@idempotency.keyed("awards.correct_client", "auction folio client client_id is_new version")
def correct_client(
    *,
    by: User,
    auction: Auction,
    folio: int,
    client: str,
    client_id: int | None,
    is_new: bool,
    version: int | None,
    key: str,
) -> int:
    """Gives a won bid another client, or none, up to the end of the settlement date.

    The client is the register's entry `client_id`, or else the one that `client` names. `version` is the one seen.
    """
    require(by.may_enter)
    lock(auction.id)
    now = clock.now()
    standing = allotments.find_bid_client(by, auction, folio)
    if now >= end_of(auction.settlement_date):
        raise Conflict("settled", _("The settlement date has passed, so the client cannot change."))
    if version is not None and version != standing.version:
        message = _("This bid's client was corrected meanwhile. Check it as it now stands.")
        raise Conflict("changed_meanwhile", message)
    entry = _pick_entry(by, check_name(client), client_id, is_new)
    was_unnamed = standing.client == OWN_ACCOUNT
    is_unchanged = entry.id == standing.client.id if entry else was_unnamed
    if is_unchanged:
        raise Conflict("same_client", _("That is already this bid's client."), attr="client")

    if (was_unnamed or entry is None) and clients.find_split_version(auction, by.organisation_id):
        award = standing.bid.award
        sign = -1 if was_unnamed else 1
        lines = clients.read_split(auction, by.organisation_id)
        lines = change_own_part(lines, price=award.price, titles=sign * award.titles, cash=sign * award.cash)
        _store_split(by, auction, lines, now)
    saved = Correction.objects.create(
        auction=auction, bid=standing.bid, client=entry.name if entry else "", registered_client=entry, by=by, at=now
    )
    # The trail is read outside the firm, so it gets no name.
    audit.record(by, audit.Action.CLIENT_CORRECTED, auction, auction_id=auction.id, folio=folio)
    live.changed(topics.book(auction.id), topics.bidder(by.organisation_id), topics.bids(by.organisation_id))
    return saved.id


def _pick_entry(by: User, name: str, client_id: int | None, is_new: bool) -> RegisteredClient | None:
    """Returns the entry that is meant, or None for the own account. A name unlike any other is registered."""
    if client_id:
        if picked := register.active_clients(by.organisation_id).filter(id=client_id).first():
            return picked
        raise _not_in_register()
    if not name:
        return None
    if named := register.find_named(by.organisation_id, [name]).get(name):
        return named
    if not is_new and (near := register.find_near(by.organisation_id, [name])[name]):
        message = _("The register has no such client, but it has %(names)s. Pick one, or say that this one is new.")
        raise Conflict("client_has_near_matches", message, attr="client", names="; ".join(map(str, near)))
    return register_name(by=by, name=name)
