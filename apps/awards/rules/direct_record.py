"""The checks of a direct placement's record. docs/direct-placement.md describes its format."""

from collections.abc import Iterator
from datetime import datetime

from apps.awards.rules.conditions_text import read_figure
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.core.money import scaled, titles_of, units
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.signing import Document, digest

FORMAT = "cebur-direct-record"
RECEIPT_FORMAT = "cebur-direct-receipt"
VERSION = 1
# A buyer's copy, which has no other purchase.
OWN = "own"


def check_confirmations(record: Document) -> Iterator[Problem]:
    terms = record["terms"]
    moment = datetime.fromisoformat
    placed_at = moment(record["decision"]["at"])
    if record["terms_hash"] != digest(terms):
        yield Problem("differs", _("Its terms are not those that were agreed."))
    times = [moment(one["confirmed_at"]) for one in record["purchases"]]
    if not all(moment(terms["published_at"]) <= at <= placed_at < moment(terms["closes_at"]) for at in times):
        yield Problem("differs", _("A purchase was confirmed, or placed, outside its time."))


def check_sums(record: Document, method: Method) -> Iterator[Problem]:
    result = record["result"]
    amount = read_figure(result["amount"])
    bought = [read_figure(one["amount"]) for one in record["purchases"]]
    adds_up = sum(bought) <= amount if record["scope"] == OWN else sum(bought) == amount
    if not (adds_up and min(bought) > 0 and amount <= read_figure(record["terms"]["maximum"])):
        yield Problem("differs", _("The purchases do not add up to the amount, or it is above the one agreed."))
    rate = units(read_figure(result["rate"]), 2) * PER_BASIS_POINT
    price = method.price(paid_rate=rate, issue_rate=rate)
    cash = [scaled(centavos, 2) for centavos in method.cash(list(map(titles_of, bought)), price, rate)]
    stated = [read_figure(one["cash"]) for one in record["purchases"]]
    if (read_figure(result["price"]), stated) != (scaled(price, method.price_decimals), cash):
        yield Problem("differs", _("The price or a buyer's cash does not follow from the rate."))


def check_receipt(record: Document, receipt: Document) -> Iterator[Problem]:
    """The caller has checked that they are of one deal."""
    is_same_rate = read_figure(receipt["rate"]) == read_figure(record["result"]["rate"])
    if receipt["terms_hash"] != record["terms_hash"] or not is_same_rate:
        yield Problem("differs", _("The record's terms are not those under which the receipt was given."))
    names = ("buyer", "amount", "confirmed_at")
    if not any(all(one[name] == receipt[name] for name in names) for one in record["purchases"]):
        yield Problem("differs", _("The receipt's purchase is not in the record as it was confirmed."))
