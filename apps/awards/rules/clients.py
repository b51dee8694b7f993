"""Whose titles are whose: a firm's clients, and a member's split of its award among them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from apps.bids.rules.entry import LARGEST, not_a_multiple
from apps.clients.rules import BEFORE_CONTRACT, check_name, fold_name
from apps.core.fingerprints import hashed_as
from apps.core.money import amount_in, apportion, face_of, is_whole_titles, scaled, titles_of, units
from apps.core.refusals import Conflict, Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _

MOST_LINES = 500


class Client(NamedTuple):
    """With an `id` it is an entry of the firm's register. With no name it is the firm's own account."""

    name: str = ""
    id: int | None = None
    contract: str = ""
    rfc: str = ""
    # What the settlement list calls it. A firm that gave only a contract's number has not told whose it is.
    told_name: str = ""

    @property
    def label(self) -> str:
        return f"{self.name}{BEFORE_CONTRACT}{self.contract}" if self.contract else self.name


OWN_ACCOUNT = Client()


class Naming(NamedTuple):
    """A client as a bid, a correction or a line of a split gave it."""

    text: str
    client_id: int | None


class Holding(NamedTuple):
    client: Client
    titles: int
    price: Decimal
    cash: Decimal

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


@hashed_as("Part", "client amount price", optional="client_id")
class Part(NamedTuple):
    """The price may be left out when everything was won at one."""

    client: str
    amount: Decimal
    price: Decimal | None = None
    client_id: int | None = None


def identify_clients(namings: Iterable[Naming], entries: Mapping[int, Client]) -> dict[Naming, Client]:
    """Returns who each naming is, given the register's entries that any of them points to, and their namesakes.

    A name that was sent before it was registered joins the entry that is spelt like it, if there is only one.
    """
    namesakes: dict[str, list[int]] = defaultdict(list)
    for entry_id, entry in entries.items():
        namesakes[fold_name(entry.name)].append(entry_id)
    found = {}
    spellings: dict[int, list[Naming]] = defaultdict(list)
    for naming in set(namings):
        meant = [naming.client_id] if naming.client_id else namesakes.get(fold_name(naming.text), [])
        if len(meant) == 1:
            spellings[meant[0]].append(naming)
        else:
            found[naming] = Client(naming.text, told_name=naming.text)
    for entry_id, given in spellings.items():
        entry = entries[entry_id]
        texts = [naming.text for naming in given]
        is_told = fold_name(entry.name) in map(fold_name, texts)
        found |= dict.fromkeys(given, entry._replace(told_name=entry.name if is_told else max(texts)))
    return found


def merge_holdings(holdings: Iterable[Holding]) -> list[Holding]:
    """Returns one for each client and price, in the order in which each first came."""
    merged: dict[tuple[Client, Decimal], Holding] = {}
    for one in holdings:
        if earlier := merged.get((one.client, one.price)):
            merged[one.client, one.price] = one._replace(
                titles=earlier.titles + one.titles, cash=earlier.cash + one.cash
            )
        else:
            merged[one.client, one.price] = one
    return list(merged.values())


def share_cash(cash: Decimal, titles: Sequence[int]) -> list[Decimal]:
    return [scaled(centavos, 2) for centavos in apportion(units(cash, 2), titles)]


def split(pools: Sequence[Holding], parts: Sequence[Part], currency: str = "MXN") -> list[Holding]:
    """Titles must add up at each price. Cash is shared by titles, so that it adds up to the centavo too."""
    if len(parts) > MOST_LINES:
        raise Refusal("too_many_lines", _("Assign to at most %(most)s clients."), attr="lines", most=MOST_LINES)
    by_price: dict[Decimal, list[tuple[Client, int]]] = defaultdict(list)
    problems: list[Problem] = []
    for index, part in enumerate(parts):
        try:
            price = _price_of(part, pools)
            by_price[price].append((Client(check_name(part.client), part.client_id), _titles(part, currency)))
        except Refusal as refusal:
            problems += [problem.under(f"lines.{index}") for problem in refusal.problems]
    refuse_any(problems)
    holdings: list[Holding] = []
    for pool in pools:
        lines = by_price[pool.price]
        if (total := sum(titles for _client, titles in lines)) != pool.titles:
            message = _("At the price %(price)s you won %(won)s, and these lines add up to %(total)s.")
            params = {
                "price": f"{pool.price.normalize():f}",
                "won": amount_in(pool.amount, currency),
                "total": amount_in(face_of(total), currency),
            }
            problems.append(Problem("totals_differ", message, "lines", params))
            continue
        cash = share_cash(pool.cash, [titles for _client, titles in lines])
        holdings += [Holding(*line, pool.price, part) for line, part in zip(lines, cash, strict=True)]
    refuse_any(problems)
    return holdings


def change_own_part(lines: Sequence[Holding], *, price: Decimal, titles: int, cash: Decimal) -> list[Holding]:
    """Returns a split after a bid's titles join the unnamed ones, or with negative figures leave them.

    The own account takes the difference, so that what the clients were told stays true.
    """
    merged = merge_holdings([*lines, Holding(OWN_ACCOUNT, titles, price, cash)])
    own = next(line for line in merged if line.client == OWN_ACCOUNT and line.price == price)
    if own.titles < 0:
        message = _("These titles are already split among clients. Change the assignment instead.")
        raise Conflict("already_split", message)
    if own.titles:
        return merged
    merged.remove(own)
    # Rounding may have left a centavo with the own account, which has no titles now.
    heir = next((line for line in merged if line.price == price), None)
    return [line._replace(cash=line.cash + own.cash) if line is heir else line for line in merged]


def _price_of(part: Part, pools: Sequence[Holding]) -> Decimal:
    prices = [pool.price for pool in pools if part.price in (None, pool.price)]
    if len(prices) != 1:
        raise Refusal("price_invalid", _("Give one of the prices at which you won."), attr="price")
    return prices[0]


def _titles(part: Part, currency: str) -> int:
    if not (0 < part.amount <= LARGEST and is_whole_titles(part.amount)):
        raise not_a_multiple(currency)
    return titles_of(part.amount)
