"""The checks that only a book's record has. Each yields a message and its parameters for every fault."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

from apps.awards.rules import orders
from apps.awards.rules.conditions_text import read_figure
from apps.awards.rules.orders import Step
from apps.awards.rules.record import CHAIN
from apps.clients.identifiers import identifies
from apps.convocatorias.rules.sizing import Sizing
from apps.core.calendar import end_of
from apps.core.money import titles_of, units
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest

Findings = Iterator[tuple[str, dict[str, object]]]
# The parts that an investor's copy lacks.
OF_THE_BOOK = ("orders", "investors", "set_aside", "allotments")
_moment = datetime.fromisoformat


def is_of_a_book(document: Document) -> bool:
    return document.get("format") in (orders.RECORD_FORMAT, orders.RECEIPT_FORMAT)


def check_times(record: Document) -> Findings:
    """Each version of the guidance came while the book was open, and so did each order."""
    last = _moment(record["terms"]["published_at"])
    closes_at = _moment(record["terms"]["closes_at"])
    for number, version in enumerate(record["guidance"], 1):
        at = _moment(version["at"])
        # Only a later version moves the close that was launched.
        is_in_place = version["number"] == number and (number > 1 or _moment(version["closes_at"]) == closes_at)
        if not is_in_place or not last <= at < min(closes_at, _moment(version["closes_at"])):
            yield _("Version %(number)s of the guidance is out of order, or came after the close."), {"number": number}
        last, closes_at = at, _moment(version["closes_at"])
    last = _moment(record["terms"]["opens_at"])
    for row in record["chain"]:
        at = _moment(row["received_at"])
        if not last <= at < closes_at:
            yield _("Folio %(folio)s is out of time order, or outside the window."), {"folio": row["folio"]}
        last = at


def check_decision(record: Document) -> Findings:
    if _moment(record["decision"]["at"]) < _moment(record["guidance"][-1]["closes_at"]):
        yield _("The book was approved before its close."), {}
    tranches = list(zip(record["terms"]["tranches"], record["results"], strict=True))
    yield from _check_postponements(record["terms"]["tranches"], record["results"])
    first_issue = min(date.fromisoformat(_read_dates(*tranche)["issue_date"]) for tranche in tranches)
    if _moment(record["decision"]["at"]) >= end_of(first_issue):
        yield _("The book was approved after its first issue date."), {}
    if record["scope"] == CHAIN and any(name in record for name in OF_THE_BOOK):
        yield _("It says that it has only the chain, and has orders or allotments that nothing checks."), {}
    together = Decimal(0)
    for terms, result in tranches:
        amount = read_figure(result["amount"])
        if result["tranche"] != terms["auction"] or not 0 <= amount <= read_figure(terms["maximum"]):
            yield _("The amount is above the one chosen, or above the maximum."), {}
        if result["ticker"] != terms["ticker"] or (result["rate"] is None) != (amount == 0):
            yield _("The result of %(ticker)s has another's ticker, or only one of a rate and an amount."), terms
        udi = terms["issue_udi"] and read_figure(_read_dates(terms, result)["issue_udi"])
        together += Sizing(terms["amount_unit"], udi).value_face(amount)
    if together > read_figure(record["terms"]["maximum"]):
        yield _("The tranches together exceed the deal's maximum."), {}


def _read_dates(terms: Document, result: Document) -> Document:
    """Returns a tranche's dates and UDIs, as they were launched or last postponed."""
    dates: Document = [terms, *result.get("suspensions", [])][-1]
    return dates


def _check_postponements(tranches: list[Document], results: list[Document]) -> Findings:
    """An issue date moves only later, and only once the first one has passed."""
    lapsed_at = end_of(min(date.fromisoformat(terms["issue_date"]) for terms in tranches))
    for terms, result in zip(tranches, results, strict=True):
        for before, moved in pairwise([terms, *result.get("suspensions", [])]):
            if _moment(moved["at"]) < lapsed_at or moved["issue_date"] < before["issue_date"]:
                yield _("%(ticker)s was postponed before its time to be approved had run out."), terms


def check_orders(record: Document) -> Findings:
    latest: dict[int, Document] = {}
    guidance = 1
    for version, row in zip(record["orders"], record["chain"], strict=True):
        first = {"order_version": 0, "tranche": version["tranche"], "investor": version["investor"]}
        before = latest.get(version["order"], first)
        follows = version["order_version"] == before["order_version"] + 1
        is_same_order = all(version[name] == before[name] for name in ("tranche", "investor"))
        is_sealed = (version["folio"], orders.commitment(version)) == (row["folio"], row["commitment"])
        is_guided = guidance <= version["guidance"] <= len(record["guidance"])
        guidance = version["guidance"]
        if not (follows and is_same_order and is_sealed and is_guided):
            yield _("Folio %(folio)s is not the order that was sealed."), {"folio": row["folio"]}
        latest[version["order"]] = version
    if record["book_digest"] != digest_book(record):
        yield _("The orders and allotments are not those that the investors' copies vouch for."), {}


def digest_book(record: Document) -> str:
    """Ties the copy that has only the chain to the whole one."""
    return digest([record[name] for name in OF_THE_BOOK])


def check_allotments(record: Document) -> Findings:
    known = {result["tranche"] for result in record["results"]}
    for row in record["allotments"]:
        if row["tranche"] not in known:
            yield _("Investor %(investor)s is allotted more than its demand at the rate."), row
    for result in record["results"]:
        steps = _read_firm_steps(record, result["tranche"])
        if issued := titles_of(read_figure(result["amount"])):
            yield from _set_duplicates_aside(record, result["tranche"], steps)
        rate_bp = units(read_figure(result["rate"]), 2) if issued else None
        demands = {} if rate_bp is None else {one: orders.demand_at(own, rate_bp) for one, own in steps.items()}
        yield from _check_tranche(record, result, demands, issued)


def _read_firm_steps(record: Document, tranche: int) -> dict[int, list[Step]]:
    """Returns each investor's steps, from the last version of each of its orders."""
    steps: dict[int, list[Step]] = defaultdict(list)
    for version in {one["order"]: one for one in record["orders"] if one["tranche"] == tranche}.values():
        for step in version["steps"]:
            least = None if step["rate"] is None else units(read_figure(step["rate"]), 2)
            steps[version["investor"]].append((titles_of(read_figure(step["amount"])), least))
    return steps


def _set_duplicates_aside(record: Document, tranche: int, steps: dict[int, list[Step]]) -> Findings:
    rfcs = {one["id"]: one["rfc"] for one in record["investors"]}
    aside = [row["investor"] for row in record["set_aside"] if row["tranche"] == tranche]
    for investor in aside:
        del steps[investor]
    counted = Counter(rfcs[investor] for investor in steps if identifies(rfcs[investor]))
    for investor in aside:
        if not counted[rfcs[investor]]:
            yield _("Investor %(investor)s is set aside, and no other has its RFC."), {"investor": investor}
    for rfc, times in counted.items():
        if times > 1:
            yield _("The RFC %(rfc)s counts more than once."), {"rfc": rfc}


def _check_tranche(record: Document, result: Document, demands: dict[int, int], issued: int) -> Findings:
    all_demand = sum(demands.values())
    total = 0
    for row in (one for one in record["allotments"] if one["tranche"] == result["tranche"]):
        titles = titles_of(read_figure(row["amount"]))
        total += titles
        # Taken out, so that a second row for one investor finds no demand.
        demand = demands.pop(row["investor"], 0)
        if not 0 < titles <= demand:
            yield _("Investor %(investor)s is allotted more than its demand at the rate."), row
        elif orders.is_above_pro_rata(titles, demand=demand, issued=issued, all_demand=all_demand):
            if not row["reason"].strip():
                yield _("Investor %(investor)s is allotted more than its pro rata share, with no reason."), row
    if total != issued:
        yield _("The allotments of %(ticker)s do not add up to its amount."), {"ticker": result["ticker"]}


def check_receipt(record: Document, receipt: Document) -> Findings:
    rows = {row["folio"]: (row["received_at"], row["commitment"], row["link"]) for row in record["chain"]}
    if rows.get(receipt["folio"]) != (receipt["received_at"], orders.commitment(receipt), receipt["link"]):
        yield _("Folio %(folio)s of the receipt is not in the record as it was sent."), {"folio": receipt["folio"]}
    if receipt["guidance_hash"] not in map(digest, record["guidance"]):
        yield _("The record's terms are not those under which the receipt was given."), {}
    if record["scope"] != CHAIN:
        names = [one["name"] for one in record["investors"] if one["id"] == receipt["investor"]]
        if names != [receipt["investor_name"]]:
            yield _("The record gives the receipt's order to another investor."), {}
