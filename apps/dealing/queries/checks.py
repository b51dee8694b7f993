"""Whether each order of a pad can be sent as it stands, and as which bid."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.bids.queries.seats import entry_terms
from apps.bids.rules import names, typed
from apps.bids.rules.entry import Draft, Offer
from apps.clients.models import RegisteredClient
from apps.clients.queries import find_inactive, find_named, find_near
from apps.clients.rules import find_near_names, fold_name
from apps.convocatorias.models import Auction
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.dealing.models import PadOrder

# Each is compared with the whole register.
MOST_NEW_NAMES = 50
_MOST_OFFERED = 6


@dataclass
class CheckedOrder:
    order: PadOrder
    # By cell.
    problems: dict[str, Problem] = field(default_factory=dict)
    offer: Offer | None = None
    client: RegisteredClient | None = None
    # What a client that is not in the register may have meant, as its cell would say it.
    near_clients: list[str] = field(default_factory=list)
    # Only where a list of sent orders has looked it up.
    folio: int | None = None

    @property
    def client_name(self) -> str:
        return self.client.name if self.client and not self.order.is_free_text else self.order.client

    @property
    def is_new_client(self) -> bool:
        return bool(self.order.client and not self.client and not self.order.is_free_text)

    @property
    def draft(self) -> Draft:
        assert self.offer
        picked = None if self.order.is_free_text else self.client
        return self.offer.as_draft(self.order.reference, picked.id if picked else None)


def check_orders(organisation_id: int, orders: Sequence[PadOrder], live: Sequence[Auction]) -> list[CheckedOrder]:
    """Checks orders that were read `with_state`. `live` has the firm's live auctions."""
    terms = {auction.id: entry_terms(auction) for auction in {order.auction for order in orders} if auction}
    named = find_named(organisation_id, (order.client for order in orders if not order.registered_client))
    checked = []
    for order in orders:
        one = CheckedOrder(order, client=order.registered_client or named.get(order.client))
        if order.auction:
            reading = typed.read_cells({**order.cells, "client": one.client_name}, terms[order.auction.id])
            one.problems = reading.problems
            one.offer = reading.offer
        else:
            one.problems["ticker"] = _explain_ticker(order.ticker, live)
        if one.client and not one.client.is_active:
            one.problems["client"] = _say_inactive(one.client.name)
        checked.append(one)
    _check_new_clients(organisation_id, [one for one in checked if one.is_new_client and "client" not in one.problems])
    return checked


def _say_inactive(name: str) -> Problem:
    return Problem("client_inactive", _("%(name)s is inactive in the register of clients."), "client", {"name": name})


def _explain_ticker(typed_ticker: str, live: Sequence[Auction]) -> Problem:
    try:
        names.choose_auction(typed_ticker, [auction.ticker for auction in live])
    except Refusal as refusal:
        return refusal.problems[0]
    return Problem("ticker_unknown", _("This auction was published after the order was taken. Type its ticker again."))


def _check_new_clients(organisation_id: int, unregistered: list[CheckedOrder]) -> None:
    """Stops each name that is near one in the register, or near an earlier new name on the pad."""
    spellings: dict[str, str] = {}
    for one in sorted(unregistered, key=lambda one: one.order.id):
        spellings.setdefault(fold_name(one.order.client), one.order.client)
    compared = list(spellings)[:MOST_NEW_NAMES]
    in_register = find_near(organisation_id, [spellings[name] for name in compared])
    near = {
        name: [
            *map(str, in_register[spellings[name]]),
            *map(spellings.__getitem__, find_near_names(name, compared[:place])),
        ]
        for place, name in enumerate(compared)
    }
    inactive = find_inactive(organisation_id, compared)
    for one in unregistered:
        name = fold_name(one.order.client)
        if name in inactive and not near[name]:
            one.problems["client"] = _say_inactive(one.order.client)
        elif name not in near:
            message = _("The pad has over %(most)s new clients. Add them to the register first.")
            one.problems["client"] = Problem("too_many_new_clients", message, "client", {"most": MOST_NEW_NAMES})
        elif near[name]:
            one.near_clients = near[name][:_MOST_OFFERED]
            message = _("Pick the client that you mean, or add this one to the register.")
            one.problems["client"] = Problem("client_unclear", message, "client")
